-- The targets of $source that were renamed, which leaves no change behind: no bug has the old name
-- today, most that were given it next show the new one, and the two were never in use at one time.
-- Input: named_targets.
with moves as (
    from bug_changes where source = $source and field = 'target'
),

today as (
    select product, bug_id, list(target) as targets from named_targets where source = $source
    group by all
),

sequels as (
    select product, added as old_name,
        lead(removed, 1, if(len(targets) = 1, targets[1], null)) over (
            partition by product, bug_id order by changed_at, sequence
        ) as new_name
    from moves left join today using (product, bug_id)
),

likeliest as (
    select product, old_name, new_name
    from sequels
    where old_name <> new_name
    group by product, old_name, new_name
    qualify 2 * count(*) > sum(count(*)) over (partition by product, old_name)
),

in_use as (
    select product, name, min(changed_at) as first_used, max(changed_at) as last_used
    from (select product, changed_at, unnest([removed, added]) as name from moves)
    group by all
)

select likeliest.*
from likeliest
join in_use old on old.product = likeliest.product and old.name = old_name
left join in_use new on new.product = likeliest.product and new.name = new_name
anti join named_targets held
    on held.source = $source and held.product = likeliest.product and held.target = old_name
where coalesce(old.last_used < new.first_used, true)
order by old.last_used desc, old_name
