with held as (
    select source, product, count(distinct line) as lines,
        count(distinct line) filter (is_live) as live_lines, bool_or(is_live) as is_live,
        sum(faults) as faults, max(last_fault_on) as last_fault_on
    from releases
    group by all
),

weeks as (
    select source, product, weekly_faults.faults,
        (date_trunc('week', known_until)::date - week_start) // 7 as weeks_ago
    from weekly_faults
    join releases using (source, product, release)
    where is_complete
),

recent as (
    select source, product, sum(faults) filter (weeks_ago <= 26) as faults_26_weeks
    from weeks
    group by all
)

select held.*, coalesce(faults_26_weeks, 0) as faults_26_weeks,
    open_faults, open_severe_faults, open_unrated_faults,
    trend as backlog_trend, expected_open,
    lower_80 as open_lower_80, upper_80 as open_upper_80, clear_on, reason as backlog_reason
from held
left join recent using (source, product)
left join (from backlogs where line is null) using (source, product)
order by is_live desc, faults_26_weeks desc, faults desc, source, product
