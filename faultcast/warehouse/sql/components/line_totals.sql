-- The current forecast of each live line of $source: its faults up to each of the $horizons.
select product, line, as_of, weeks_ahead as horizon_weeks,
    cumulative_median as median,
    cumulative_lower_80 as lower_80,
    cumulative_upper_80 as upper_80
from line_forecast_weeks
where source = $source and series = 'faults' and list_contains($horizons, weeks_ahead)
order by all
