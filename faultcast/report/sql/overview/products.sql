with held as (
    select source, product, count(distinct line) as lines,
        count(distinct line) filter (is_live) as live_lines, bool_or(is_live) as is_live,
        sum(faults) as faults, max(last_fault_on) as last_fault_on
    from releases
    group by all
),

recent as (
    select source, product, sum(weekly_faults.faults) as recent_faults
    from weekly_faults
    join releases using (source, product, release)
    where is_complete and week_start >= date_trunc('week', known_until) - interval 26 week
    group by all
)

select held.*, coalesce(recent_faults, 0) as recent_faults, open_faults, open_severe_faults,
    trend as backlog_trend, expected_open, clear_on, reason as backlog_reason
from held
left join recent using (source, product)
left join (from backlogs where line is null) using (source, product)
order by is_live desc, recent_faults desc, faults desc, source, product
