select source, product, release, series, as_of, horizon_weeks, median, lower_80, upper_80,
    made.status, made.reason
from (
    select 1 as place, 'Faults' as series, * from forecasts
    union all select 2, 'Severe faults', * from severe_forecasts
    union all select 3, 'Person-days of assumed effort', * from effort_forecasts
) as made
semi join verdicts using (source, product, release, as_of)
where {page}
order by place, horizon_weeks
