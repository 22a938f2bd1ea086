with misses as (
    select *,
        abs(ln(1 + median) - ln(1 + actual)) as error,
        ln(1 + upper_80) - ln(1 + lower_80)
            + 10 * greatest(0, ln(1 + lower_80) - ln(1 + actual), ln(1 + actual) - ln(1 + upper_80))
            as interval_score
    from backtests
),

best_curve as (
    select source, product, release, as_of, horizon_weeks, error as curve_error
    from misses
    where method = 'best_curve'
)

-- Rounded, so that the order in which rows happen to be summed cannot alter a result.
select
    source, horizon_weeks, method,
    count(*) as cases,
    round(avg(error), 4) as error,
    round(sum(error) / sum(curve_error), 4) as error_ratio,
    round(avg(interval_score), 4) as interval_score,
    round(avg((actual between lower_50 and upper_50)::integer), 4) as coverage_50,
    round(avg((actual between lower_80 and upper_80)::integer), 4) as coverage_80,
    round(avg((actual between lower_95 and upper_95)::integer), 4) as coverage_95
from misses
join best_curve using (source, product, release, as_of, horizon_weeks)
group by source, horizon_weeks, method
order by source, horizon_weeks, error, method
