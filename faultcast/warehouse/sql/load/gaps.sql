-- The stretches without a bug that an imported product's rate on both sides makes hard to believe.
-- A pull is whole by itself, so what one covers is no gap. Input: bugs_by_day.
with neighbours as (
    select source, product, day,
        lead(day) over by_day as next_day,
        sum(bugs) over (by_day range between interval 181 days preceding and current row)
            as bugs_before,
        sum(bugs) over (by_day range between current row and interval 181 days following)
            as bugs_from_here,
        min(day) over (partition by source, product) as first_day,
        max(day) over (partition by source, product) as last_day
    from bugs_by_day
    semi join (from coverage where basis = 'export') using (source, product)
    window by_day as (partition by source, product order by day)
),

-- Each side's rate is taken over half a year, or over as much as is held, but four weeks at least.
sides as (
    select source, product, day, next_day, bugs_before,
        lead(bugs_from_here) over (partition by source, product order by day) as bugs_after,
        greatest(28, least(182, day - first_day + 1)) as days_before,
        greatest(28, least(182, last_day - next_day + 1)) as days_after
    from neighbours
)

select source, product, day + 1 as first_day, next_day - 1 as last_day
from sides
anti join coverage
    on coverage.source = sides.source
    and coverage.product = sides.product
    and coverage.basis <> 'export'
    and coverage.release is null
    and coalesce(coverage.known_from, '-infinity') <= sides.day + 1
    and coverage.known_until >= sides.next_day
where next_day - day > $fewest_days
    and least(bugs_before, bugs_after) >= $fewest_bugs_beside
    and (next_day - day) * least(bugs_before / days_before, bugs_after / days_after)
        >= $fewest_bugs_missed
order by source, product, day
