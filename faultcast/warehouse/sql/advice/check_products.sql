-- What `check` needs of each product: all of them, or those in $product and $source.
with named as (
    select source, product, bool_or(is_simulated) as is_simulated,
        bool_and(is_followed) as is_followed, date_trunc('week', max(known_until))::date as as_of
    from releases
    where product = coalesce($product::varchar, product)
        and source = coalesce($source::varchar, source)
    group by all
)

select named.*, open_faults, open_severe_faults, reason as backlog_obstacle
from named
left join (from backlogs where line is null) using (source, product)
order by source, product
