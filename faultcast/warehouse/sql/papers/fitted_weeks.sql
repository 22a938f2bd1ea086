-- The weekly series of each release of release_spans over the weeks that are fitted.
select number, week, faults, reporter_effort_days, coalesce(total_effort_days, 0) as total_effort_days
from release_spans
join weekly_faults using (source, product, release)
join weekly_effort using (source, product, release, week)
where week between 1 and weeks
order by number, week
