select source, product, release, series, as_of, weeks_ahead, week_start,
    columns('median|lower|upper')
from forecast_weeks
where {page}
order by week_start
