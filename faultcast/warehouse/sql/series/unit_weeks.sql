-- The calendar of each unit: every week that is known, or that holds a fault all the same.
-- Inputs: numbered_units, unit_openings, known_spans.
with fault_weeks as (
    select number, week_start, faults, severe_faults
    from unit_openings
    join numbered_units using (source, product, unit)
    where faults > 0
),

first_faults as (
    select number, min(week_start) as first_fault_week
    from fault_weeks
    group by all
),

known_weeks as (
    select number, known_from, known_until,
        unnest(range(
            date_trunc('week', greatest(known_from, least(first_week, first_fault_week))),
            known_until,
            interval 7 days
        )) as week_start
    from known_spans
    join numbered_units using (source, product, unit)
    left join first_faults using (number)
),

all_weeks as (
    select number, week_start::date as week_start, 0 as faults, 0 as severe_faults,
        known_from <= week_start and week_start + interval 7 days <= known_until as is_complete
    from known_weeks
    union all
    select *, false
    from fault_weeks
)

select number, week_start,
    max(faults) as faults,
    max(severe_faults) as severe_faults,
    bool_or(is_complete) as is_complete
from all_weeks
group by all
