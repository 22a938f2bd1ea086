select source, product, line, reason, summary, track_record
from backlogs
where {page}
