select source, product, line, as_of, open_faults, status, reason, summary, track_record
from backlogs
where {page}
