select source, product, as_of, open_faults, open_severe_faults, trend, expected_open, clear_on,
    status, reason, summary, track_record
from backlogs
where {page}
    and line is null
