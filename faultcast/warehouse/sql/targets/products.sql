-- The products of $source, and how much is known of each.
with spans as (
    select source, product, max(known_until) as known_until from releases group by all
),

firsts as (
    select source, product, min(opened_at) as first_opened_at, max(opened_at) as last_opened_at
    from {bug_states}
    group by all
)

select product, first_opened_at, whole_from,
    coalesce($as_of::timestamp, known_until, max(known_until) over (), last_opened_at) as known_until
from spans
join firsts using (source, product)
left join {target_histories} using (source, product)
where source = $source
order by product
