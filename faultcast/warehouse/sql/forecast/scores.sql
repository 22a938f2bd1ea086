-- The scorecard of any answer that forecasts a count. `Backtest.score` fills in the braces.
with misses as (
    select *,
        abs(ln(1 + median) - ln(1 + actual)) as miss,
        ln(1 + upper_80) - ln(1 + lower_80)
            + 10 * greatest(0, ln(1 + lower_80) - ln(1 + actual), ln(1 + actual) - ln(1 + upper_80))
            as interval_miss,
        (unit, {case}) as case_key
    from ({replayed})
),

baselines as (
    select case_key, miss as baseline_miss from misses where list_contains($baselines, method)
),

scored as (
    select {key},
        count(*) as cases,
        avg(miss) as error,
        if(sum(baseline_miss) > 1e-6, sum(miss) / sum(baseline_miss), null) as error_ratio,
        avg(interval_miss) as interval_score,
        {coverages}
    from misses
    join baselines using (case_key)
    group by all
),

-- Rounded, so that the order in which rows happen to be summed cannot alter a result.
rounded as (
    select {key}, cases, round(columns('^(error|interval_score|coverage_)'), 4) from scored
)

select {columns} from rounded order by {key}
