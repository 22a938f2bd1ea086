with replayed as (
    select 'product' as unit, * from backlog_backtests
    union all by name
    select 'line' as unit, * from line_backlog_backtests
),

scored as (
    select source, unit, horizon_weeks, measure, method,
        count(*) as cases,
        avg(abs(ln(1 + median) - ln(1 + actual))) as error,
        avg((actual between lower_80 and upper_80)::integer) as coverage_80
    from replayed
    group by all
),

first_baselines as (
    select source, unit, horizon_weeks, measure, error as baseline_error
    from scored
    where method in ('same_share', 'unchanged')
)

-- Rounded, so that the order in which rows happen to be summed cannot alter a result.
select source, unit, horizon_weeks, measure, method, cases,
    round(error, 4) as error,
    round(scored.error / baseline_error, 4) as error_ratio,
    round(coverage_80, 4) as coverage_80
from scored
join first_baselines using (source, unit, horizon_weeks, measure)
order by source, unit, horizon_weeks, measure, method
