-- One row per source: how far it is known, and how its last pull or import went.
with held as (
    select source, sum(bugs)::bigint as bugs, bool_or(is_simulated) as is_simulated
    from releases
    group by all
),

-- A source is as fresh as its stalest product.
known as (
    select source, min(known_until) as known_until
    from (select source, product, max(known_until) as known_until from coverage group by all)
    group by all
),

last_load as (
    select source, step, finished_at, status, reason
    from runs
    where step in ('ingest', 'backfill', 'import')
    qualify row_number() over (partition by source order by finished_at desc) = 1
)

select source, bugs, is_simulated, known_until, step, finished_at, status, reason
from held
full join last_load using (source)
left join known using (source)
order by source
