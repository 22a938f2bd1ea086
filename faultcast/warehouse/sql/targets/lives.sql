-- Each bug of $source that ever had a target and whose product has a history: a row for the bug as
-- it is today, and then one for each of its changes. Times are microseconds since 1970.
-- Input: named_targets.
with today as (
    select product, bug_id, list(target) as targets from named_targets where source = $source
    group by all
),

changes as (
    from bug_changes where source = $source and field in ('status', 'resolution', 'target')
),

items as (
    select product, bug_id, opened_at, closed_at, counts_as_open, targets,
        row_number() over (order by product, bug_id) as item
    from {bug_states}
    semi join {target_histories} using (source, product)
    left join today using (product, bug_id)
    where source = $source and moved_to is null and not_fault_reason is distinct from 'hidden'
        and (targets is not null
            or (product, bug_id) in (select product, bug_id from changes where field = 'target'))
),

events as (
    select item, 0 as place, epoch_us(opened_at) as moment, 0 as sequence, null as field,
        null as removed, null as added,
        (product, bug_id, counts_as_open, epoch_us(closed_at), coalesce(targets, [])) as bug
    from items
    union all
    select item, 1, epoch_us(changed_at), sequence, field, removed, added, null
    from changes join items using (product, bug_id)
)

select moment, field, removed, added, bug from events order by item, place, moment, sequence
