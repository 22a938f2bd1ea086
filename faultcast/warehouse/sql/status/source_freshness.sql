-- One row per source: how far it is known, and how its last pull or import went.
with held as (
    select source, sum(bugs)::bigint as bugs, bool_or(is_simulated) as is_simulated
    from releases
    group by all
),

-- The backfill of one release says nothing of the others.
products as (
    select source, product, bool_or(basis <> 'export') as is_pulled,
        coalesce(max(known_until) filter (release is null), max(known_until)) as known_until
    from coverage
    group by all
),

unfollowed as (
    select distinct source, product, true as is_unfollowed
    from data_warnings
    where kind = 'not_followed'
),

-- A source is as fresh as its stalest product, of those that are still pulled if it has any.
known as (
    select source,
        coalesce(min(known_until) filter (is_pulled and is_unfollowed is null), min(known_until))
            as known_until
    from products
    left join unfollowed using (source, product)
    group by all
),

-- Of a load that was killed, only the start is known.
last_load as (
    select source, step, coalesce(finished_at, started_at) as finished_at, status, reason
    from runs
    where step in ('ingest', 'backfill', 'import')
    qualify row_number() over (
        partition by source order by coalesce(runs.finished_at, started_at) desc
    ) = 1
)

select source, bugs, is_simulated, known_until, step, finished_at, status, reason
from held
full join last_load using (source)
left join known using (source)
order by source
