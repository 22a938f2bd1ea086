-- Inputs: numbered_releases, release_weeks.
select
    source, product, release, week_start,
    (week_start - first_week) // 7 + 1 as week,
    faults, severe_faults, is_complete
from release_weeks
join numbered_releases using (number)
order by number, week_start
