-- What can be told of each product's backlog. Inputs: faults, product_spans.
with counted as (
    select product,
        min(opened_at) as first_opened_at,
        max(opened_at) as last_opened_at,
        count(*) filter (not is_open) as closed,
        count(*) filter (is_timed and is_open is not true) as timed,
        count(*) filter (is_open is null) as without_state
    from faults
    group by all
)

select product,
    coalesce(known_until, last_opened_at, $as_of::timestamp, max(known_until) over ())::date
        as known_until,
    -- A first bug close to the edge of what was pulled may only be that edge.
    coalesce(known_from <= coalesce(first_opened_at - interval 8 weeks, known_until), false)
        as is_whole,
    coalesce(sum(timed) over () > 0, false) and coalesce(2 * timed >= closed, true) as has_times,
    coalesce(without_state = 0, true) as has_states
from product_spans
left join counted using (product)
order by product
