-- Numbers each bug's changes of one time, so that their order is kept, and a change that recurs
-- within that time is not taken for a copy. Input: given_changes, with their `position`.
with timed as (
    select product, bug_id, changed_at::timestamp as changed_at, field, removed, added,
        row_number() over (partition by product, bug_id, changed_at order by position) as sequence
    from given_changes
)

select *,
    row_number() over (
        partition by product, bug_id, changed_at, field, removed, added order by sequence
    ) as occurrence
from timed
