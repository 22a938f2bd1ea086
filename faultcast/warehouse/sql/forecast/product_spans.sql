-- For each product of $source, the last unbroken span in which all its bugs are held, cut at $as_of.
-- Both ends are null for a product of which only single releases were pulled.
with spans as (
    select product,
        coalesce(known_from, '-infinity') as known_from,
        -- An export says nothing of when it was made, so a named day is taken on trust.
        case basis
            when 'export' then coalesce($as_of::timestamp, known_until)
            else least($as_of::timestamp, known_until)
        end as known_until
    from coverage
    where source = $source and release is null
        and coalesce(known_from <= $as_of::timestamp, true)
),

starts as (
    select product, max(known_from) as known_from
    from spans later
    anti join spans earlier
        on earlier.product = later.product
        and earlier.known_from < later.known_from
        and earlier.known_until >= later.known_from
    group by all
),

ends as (
    select product, max(known_until) as known_until from spans group by all
)

select product, known_from, known_until
from (select distinct product from releases where source = $source)
left join starts using (product)
left join ends using (product)
