-- Inputs: numbered_units, unit_weeks.
select
    source, product, unit, week_start,
    (week_start - first_week) // 7 + 1 as week,
    faults, severe_faults, is_complete, is_missing
from unit_weeks
join numbered_units using (number)
order by number, week_start
