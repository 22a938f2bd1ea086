-- The spans of time in which all bugs of a release are held: its coverage, merged and cut at $as_of.
-- Inputs: coverage, release_names.
with clipped as (
    select
        release_names.source, release_names.product, release_names.release,
        coalesce(known_from, '-infinity') as known_from,
        -- An export says nothing of when it was made, so a named day is taken on trust.
        case basis
            when 'export' then coalesce($as_of::timestamp, known_until)
            else least($as_of::timestamp, known_until)
        end as known_until
    from release_names
    join coverage using (source, product)
    where coverage.release is null or coverage.release = release_names.release
),

marked as (
    select *,
        coalesce(known_from > max(known_until) over earlier, true) as follows_a_gap
    from clipped
    where known_from <= known_until
    window earlier as (
        partition by source, product, release
        order by known_from, known_until
        rows between unbounded preceding and 1 preceding
    )
),

numbered as (
    select *,
        count(*) filter (follows_a_gap) over (
            partition by source, product, release order by known_from
        ) as span
    from marked
)

select source, product, release, min(known_from) as known_from, max(known_until) as known_until
from numbered
group by source, product, release, span
