-- The calendar of each unit: every week that is known, or that holds a fault all the same.
-- Inputs: numbered_units, unit_openings, known_spans, missing_spans.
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
    select number, week_start::date as week_start, 0 as faults, null as severe_faults,
        known_from <= week_start and week_start + interval 7 days <= known_until as is_complete
    from known_weeks
    union all
    select *, false
    from fault_weeks
),

missing_weeks as (
    select distinct number, true as is_missing,
        date '0001-01-01' + (7 * unnest(range(spans.first_week, end_week)))::integer as week_start
    from missing_spans spans
    join numbered_units using (source, product)
    where not (is_of_versions and is_rolling)
),

weeks as (
    select number, week_start, max(faults) as faults, max(severe_faults) as severe_faults,
        bool_or(is_complete) as is_whole
    from all_weeks
    group by all
)

select number, week_start, faults,
    if(faults = 0 and has_severities, 0, severe_faults) as severe_faults,
    is_whole and missing_weeks.is_missing is null as is_complete,
    is_whole and missing_weeks.is_missing is not null as is_missing
from weeks
join numbered_units using (number)
left join missing_weeks using (number, week_start)
