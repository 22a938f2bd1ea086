select source, product, target, as_of, horizon_weeks, is_due, open_at_origin,
    median, lower_80, upper_80
from target_forecasts
where {page}
order by horizon_weeks
