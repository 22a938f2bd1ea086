-- The last window of each product, where it has outlasted every other, and the usual one by far.
with windows as (
    select source, product, release, started_on, last_fault_on,
        lead(started_on) over (partition by source, product order by started_on) - started_on
            as days
    from releases
    where is_window
),

closed as (
    select source, product, median(days) as usual_days, max(days) as longest_days
    from windows
    group by all
    having count(days) >= $fewest_others
)

select source, product, release, started_on, round(usual_days / 7)::integer as usual_weeks
from windows
join closed using (source, product)
where days is null
    and last_fault_on - started_on > greatest($times_the_usual * usual_days, longest_days)
order by all
