-- For each product of $source, its bugs that have changed since their history was pulled, or whose
-- never was. Those that are open, or changed within $reach of the product's last change, are wanted.
-- Input: latest_bugs.
with products as (
    select product, min(opened_at) as first_opened_at,
        greatest(max(coalesce(changed_at, opened_at)), timestamp '0001-01-01' + $reach) - $reach
            as floor
    from raw_bugs
    where source = $source
    group by product
),

lacking as (
    select product, bug_id, coalesce(changed_at, opened_at) as last_change,
        last_change >= floor or resolution is null and resolved_at is null as is_wanted
    from (
        from latest_bugs
        anti join pulled_histories using (source, product, bug_id, revision)
        where source = $source and is_visible and loaded_from is null
    )
    join products using (product)
)

select product, first_opened_at, floor,
    coalesce(bool_and(is_wanted), true) as is_all,
    list((bug_id, last_change) order by last_change desc, bug_id desc) filter (is_wanted) as wanted
from products
left join lacking using (product)
group by product, first_opened_at, floor
