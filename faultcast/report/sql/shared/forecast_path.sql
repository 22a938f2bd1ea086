select {key}, series, as_of, weeks_ahead, week_start, columns('median|lower|upper')
from {forecast_weeks}
where {page}
    and weeks_ahead <= 26
order by week_start
