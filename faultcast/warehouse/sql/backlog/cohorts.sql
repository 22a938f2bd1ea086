-- The bugs of each product and line, by the weeks in which they were opened and closed. The week in
-- progress is left out, so that a night within it changes nothing here.
-- Inputs: faults, and backlog_units, which numbers each product's lines and, as null, the rest.
with weeks as (
    select number, origin, is_migrated,
        (opened_at::date - date '0001-01-01') // 7 as opened,
        (if(closed_at is null, null, greatest(closed_at, opened_at))::date - date '0001-01-01') // 7
            as resolved
    from faults
    join backlog_units
        on faults.product = backlog_units.product
        and faults.line is not distinct from backlog_units.line
    -- A bug that was closed, nobody knows when, may have been open on any past day. It is not now.
    where $is_past_day or closed_at is not null or is_open is not false
)

select
    number,
    opened::integer as opened,
    if(resolved < origin, resolved, $never)::integer as resolved,
    coalesce(is_migrated, false) as is_migrated,
    count(*)::integer as bugs
from weeks
where opened < origin
group by all
order by all
