-- The spans of time in which all bugs of a unit are held: its coverage, merged and cut at $as_of.
-- Inputs: coverage, units.
with clipped as (
    select
        units.source, units.product, units.unit,
        coalesce(known_from, '-infinity') as known_from,
        -- An export says nothing of when it was made, so a named day is taken on trust.
        case basis
            when 'export' then coalesce($as_of::timestamp, known_until)
            else least($as_of::timestamp, known_until)
        end as known_until
    from units
    join coverage using (source, product)
    where coverage.release is null or coverage.release = units.only_release
),

marked as (
    select *,
        coalesce(known_from > max(known_until) over earlier, true) as follows_a_gap
    from clipped
    where known_from <= known_until
    window earlier as (
        partition by source, product, unit
        order by known_from, known_until
        rows between unbounded preceding and 1 preceding
    )
),

numbered as (
    select *,
        count(*) filter (follows_a_gap) over (
            partition by source, product, unit order by known_from
        ) as span
    from marked
)

select source, product, unit, min(known_from) as known_from, max(known_until) as known_until
from numbered
group by source, product, unit, span
