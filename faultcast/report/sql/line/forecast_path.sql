select source, product, line, series, as_of, weeks_ahead, week_start, columns('median|lower|upper')
from line_forecast_weeks
where {page}
    and weeks_ahead <= 26
order by week_start
