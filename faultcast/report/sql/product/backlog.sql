select source, product, reason, summary, track_record
from backlogs
where {page}
    and line is null
