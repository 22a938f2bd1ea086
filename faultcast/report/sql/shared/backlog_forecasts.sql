select {key}, as_of, horizon_weeks, measure, median, lower_80, upper_80, open_at_origin
from {backlog_forecasts}
where {page}
    and status = 'ok'
order by measure desc, horizon_weeks
