select source, product, week_start, median_per_week, lower_80_per_week, upper_80_per_week
from product_forecast_rates
where {page}
    and week_start <= as_of + 7 * 26
order by week_start
