select source, product, release, series, week_start, columns('median|lower|upper')
from forecast_weeks
where {page}
order by week_start
