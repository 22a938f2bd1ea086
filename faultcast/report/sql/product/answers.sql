-- A row for each live line, for each live release that is in no line, and for the whole product.
with of_lines as (
    select source, product, line, 'line' as unit, line_order, lines.stage, lines.stage_basis,
        lines.newest_release, newest_released_on, verdict.as_of, verdict.status, verdict.reason,
        verdict.trend, expected_faults, verdict.lower_80, verdict.upper_80, is_calibrated,
        backlogs.open_faults, backlogs.open_severe_faults, backlogs.open_unrated_faults,
        backlogs.trend as backlog_trend,
        expected_open, backlogs.lower_80 as open_lower_80, backlogs.upper_80 as open_upper_80,
        clear_on, backlogs.reason as backlog_reason,
        plan_status, verdict.maintain_until, until_if_cost_halved, until_if_cost_doubled,
        line_plans.reason as plan_reason, assumed as assumed_costs, verdict.effort_basis,
        is_dormant, break_even_cost_days
    from line_verdicts as verdict
    join lines using (source, product, line)
    left join backlogs using (source, product, line)
    left join line_plans using (source, product, line)
),

-- Backlogs are forecast for whole products, so a release has one only if it is the whole product.
only_releases as (
    select source, product, trend as backlog_trend, expected_open, clear_on,
        lower_80 as open_lower_80, upper_80 as open_upper_80
    from backlogs
    semi join (select source, product from releases group by all having count(*) = 1)
        using (source, product)
    where line is null
),

of_releases as (
    select source, product, release, 'release' as unit, stage, as_of, verdicts.status,
        verdicts.reason, trend, expected_faults, lower_80, upper_80, is_calibrated, open_faults,
        open_severe_faults, open_unrated_faults,
        backlog_trend, expected_open, open_lower_80, open_upper_80, clear_on,
        release_backlogs.reason as backlog_reason
    from verdicts
    join releases using (source, product, release)
    left join release_backlogs using (source, product, release)
    left join only_releases using (source, product)
    where releases.line is null
),

of_products as (
    select source, product, 'product' as unit, open_faults, open_severe_faults, open_unrated_faults,
        trend as backlog_trend, expected_open, lower_80 as open_lower_80,
        upper_80 as open_upper_80, clear_on, reason as backlog_reason
    from backlogs
    semi join verdicts using (source, product)
    anti join only_releases using (source, product)
    where line is null and open_faults is not null
)

from (from of_lines union all by name from of_releases union all by name from of_products)
where {page}
order by source, product, unit = 'product', line_order desc nulls last,
    expected_faults desc nulls last, release
