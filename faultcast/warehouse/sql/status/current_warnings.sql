-- The warnings that bear on today's answers: those about days stop doing so a year after the last.
with sources as (
    select source, max(known_until)::date as today from releases group by all
)

select data_warnings.*
from data_warnings
left join sources using (source)
where coalesce(last_day >= today - 52 * 7 and first_day <= today, true)
