-- How the source's answers fared when they were replayed on its past.
with lines as (
    select source, max(past_forecasts) as forecasts, max(past_error_factor) as forecast_factor,
        max(past_coverage_80) as forecast_coverage
    from line_verdicts
    group by all
),

wholes as (
    select source, sum(past_forecasts)::integer as product_forecasts,
        round(exp(weighted_avg(ln(past_error_factor), past_forecasts)), 4) as product_factor,
        round(weighted_avg(past_coverage_80, past_forecasts), 4) as product_coverage
    from product_verdicts
    where past_forecasts > 0
    group by all
),

backlog as (
    select source, cases as backlogs, exp(error) as backlog_factor, unit as backlog_unit
    from backlog_scores
    where method = 'faultcast' and measure = 'open' and horizon_weeks = 13
    qualify row_number() over (partition by source order by unit = 'line' desc) = 1
),

plans as (
    select source, max(past_plans) as plans, max(past_regret_weeks) as plan_regret_weeks
    from line_plans
    group by all
)

select source, product, * exclude (source, product),
    exists (
        from runs
        where step = 'backtest' and status = 'ok' and coalesce(runs.source = products.source, true)
    ) as is_backtested
from (select distinct source, product from releases) as products
left join lines using (source)
left join wholes using (source)
left join backlog using (source)
left join plans using (source)
where {page}
