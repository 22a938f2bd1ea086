select source, product, release, model, share_of_time, relative_error, status, reason
from prediction_errors
where {page}
order by model, share_of_time
