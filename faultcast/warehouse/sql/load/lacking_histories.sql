-- A product's bugs that have changed since their history was pulled, or whose never was. Those that
-- are open, or changed since $floor, are wanted. Input: latest_bugs.
select bug_id, coalesce(changed_at, opened_at) as changed_at,
    coalesce(changed_at, opened_at) >= $floor
        or resolution is null and resolved_at is null as is_wanted
from latest_bugs
anti join pulled_histories using (source, product, bug_id, revision)
where source = $source and product = $product and is_visible and loaded_from is null
