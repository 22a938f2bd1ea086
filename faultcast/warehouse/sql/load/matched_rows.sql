-- Finds, for each row of a file, the held record of the same bug, and the id and task to store it
-- under. Inputs: export_rows, held_bugs (the source's latest states).
with keys as (
    select bug_key, arg_max(bug_id, loaded_at) as bug_id
    from raw_bugs
    where source = $source and bug_key <> bug_id and regexp_matches(bug_key, '^\D')
    group by all
),

-- A file that has only keys is stored under the lasting ids, where those are known.
with_lasting_ids as (
    select position, product, opened_at, export_rows.bug_key,
        coalesce(keys.bug_id, export_rows.bug_id) as bug_id
    from export_rows
    left join keys on export_rows.bug_id = keys.bug_key
),

names as (
    select *, bug_id as name from with_lasting_ids
    union all
    select *, bug_key from with_lasting_ids
    where bug_key <> bug_id and regexp_matches(bug_key, '^\D')
),

namesakes as (
    select position, names.product, held.product as held_product,
        held.bug_id as held_id, held.task as held_task, held.task_rank, held.is_visible,
        names.product = held.product as is_same_product,
        held.task = '' or held.task like 'file:%' as can_move,
        held.loaded_from is not distinct from $digest as is_from_this_file,
        -- Another time zone, or a date without a time, shifts it by less than two days.
        abs(epoch(names.opened_at) - epoch(held.opened_at)) <= 2 * 86400 as is_opened_together
    from names
    join held_bugs held on names.name = held.bug_id
),

-- The same id in another product is a bug that has moved, unless the two products number their
-- bugs separately, as GitHub's repositories do. One id with two opening days shows that they do.
judged as (
    select *,
        bool_and(is_opened_together) over (partition by product, held_product) as share_ids,
        bool_or(is_same_product) over (partition by held_id, held_task) as is_taken
    from namesakes
),

same_bugs as (
    from judged
    where is_same_product
        or can_move and not is_taken and if(
            is_from_this_file,
            -- Either --product was corrected, or it now picks another of the file's products.
            not list_contains($products_in_file, held_product),
            share_ids
        )
    qualify row_number() over (
        partition by position order by is_same_product desc, is_visible desc, task_rank, held_task
    ) = 1
)

select position, bug_id, held_id, held_task,
    case
        when held_id = bug_id then held_task
        when bug_id in (select bug_id from held_bugs) then 'file:' || with_lasting_ids.product
        when count(*) over (partition by bug_id) > 1 then 'file:' || with_lasting_ids.product
        else ''
    end as task
from with_lasting_ids
left join same_bugs using (position)
