-- The latest state of each record of raw_bugs. Few are ever revised, so only those are grouped.
with revised as (
    select source, bug_id, task, max(revision) as revision
    from raw_bugs
    where revision > 1
    group by all
)

select raw_bugs.*
from raw_bugs
anti join revised
    on raw_bugs.source = revised.source
    and raw_bugs.bug_id = revised.bug_id
    and raw_bugs.task = revised.task
    and raw_bugs.revision < revised.revision
