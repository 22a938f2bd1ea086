select source, product, as_of, horizon_weeks, median, lower_80, upper_80
from product_forecasts
where {page}
    and status = 'ok'
order by horizon_weeks
