with scored as (
    select source, horizon_weeks, method,
        count(*) as cases,
        avg(abs(ln(1 + median) - ln(1 + actual))) as error,
        avg((actual between lower_80 and upper_80)::integer) as coverage_80
    from component_backtests
    group by all
),

baselines as (
    select source, horizon_weeks, error as baseline_error from scored where method = 'recent_rate'
)

-- Rounded, so that the order in which rows happen to be summed cannot alter a result.
select source, horizon_weeks, method, cases,
    round(error, 4) as error,
    round(scored.error / baseline_error, 4) as error_ratio,
    round(coverage_80, 4) as coverage_80
from scored
join baselines using (source, horizon_weeks)
order by source, horizon_weeks, method
