-- The weekly tables have a row for every empty week too, and a number joins and sorts them faster
-- than three names.
select row_number() over (order by source, product, unit)::integer as number,
    source, product, unit, date_trunc('week', started_on)::date as first_week, has_resolved_times,
    effort_basis, is_rolling, has_severities
from unit_facts
