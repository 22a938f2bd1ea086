select {key}, reason, summary, track_record
from {backlogs}
where {page}
