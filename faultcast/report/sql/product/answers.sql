-- A row for each live line, for each live release that is in no line, and for the whole product.
-- A release that is the whole product leaves its place to the product.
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

of_releases as (
    select source, product, release, 'release' as unit, stage, as_of, verdicts.status,
        verdicts.reason, trend, expected_faults, lower_80, upper_80, is_calibrated, open_faults,
        open_severe_faults, open_unrated_faults, release_backlogs.reason as backlog_reason
    from verdicts
    join releases using (source, product, release)
    left join release_backlogs using (source, product, release)
    where releases.line is null and is_whole_product is not true
),

of_products as (
    select source, product, 'product' as unit, verdict.as_of, verdict.status, verdict.reason,
        verdict.trend, expected_faults, verdict.lower_80, verdict.upper_80, is_calibrated,
        verdict.open_faults, verdict.open_severe_faults, verdict.open_unrated_faults,
        backlogs.trend as backlog_trend, expected_open, backlogs.lower_80 as open_lower_80,
        backlogs.upper_80 as open_upper_80, clear_on, backlogs.reason as backlog_reason
    from product_verdicts as verdict
    semi join verdicts using (source, product)
    left join (from backlogs where line is null) as backlogs using (source, product)
)

from (from of_lines union all by name from of_releases union all by name from of_products)
where {page}
order by source, product, unit = 'product', line_order desc nulls last,
    expected_faults desc nulls last, release
