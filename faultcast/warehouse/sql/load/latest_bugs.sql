-- The latest state of each record of raw_bugs. Few are ever revised, so only those are grouped.
with revised as (
    select source, bug_id, task, max(revision) as revision
    from raw_bugs
    where revision > 1
    group by all
),

-- A bug that was imported first may have arrived again: pulled as a task, or with its lasting id
-- where the file had only its key. The imported record then gives way.
pulled_tasks as (
    select source, product, bug_id, true as replaces_import
    from raw_bugs
    where task <> '' and task not like 'file:%'
),

known_keys as (
    select source, bug_key as bug_id
    from raw_bugs
    where bug_key <> bug_id and regexp_matches(bug_key, '^\D')
)

select raw_bugs.*
from raw_bugs
anti join revised
    on raw_bugs.source = revised.source
    and raw_bugs.bug_id = revised.bug_id
    and raw_bugs.task = revised.task
    and raw_bugs.revision < revised.revision
anti join pulled_tasks
    on raw_bugs.source = pulled_tasks.source
    and raw_bugs.product = pulled_tasks.product
    and raw_bugs.bug_id = pulled_tasks.bug_id
    and (raw_bugs.task = '' or raw_bugs.task like 'file:%') = pulled_tasks.replaces_import
anti join known_keys
    on raw_bugs.source = known_keys.source
    and raw_bugs.bug_id = known_keys.bug_id
