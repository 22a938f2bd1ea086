-- What is open in each release of $source: now, or on the day $as_of. Input: faults.
with still_open as (
    select product, release, count(*) as faults, count(*) filter (is_severe) as severe_faults,
        count(*) filter (is_severe is null) as unrated_faults
    from faults
    where counts_as_open
    group by all
)

select product, release, line, is_rolling, status,
    coalesce(still_open.faults, 0) as open_faults,
    coalesce(still_open.severe_faults, 0) as open_severe_faults,
    coalesce(still_open.unrated_faults, 0) as open_unrated_faults
from releases
left join still_open using (product, release)
where source = $source
order by product, release
