-- The days on which a product has so many more bugs than on its other busy days that they cannot
-- have been reported then. Input: bugs_by_day.
with outsized as (
    from bugs_by_day
    qualify bugs >= $times_a_busy_day * quantile_disc(bugs, 0.9) over (partition by source, product)
),

last_days as (
    select source, max(day) as last_day from bugs_by_day group by all
)

select source, product, day, bugs, last_day - day < $recent_days as is_recent
from outsized
join last_days using (source)
qualify sum(bugs) over (partition by source, day) >= $fewest_bugs
order by source, product, day
