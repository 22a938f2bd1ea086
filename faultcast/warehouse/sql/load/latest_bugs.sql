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
    select distinct source, product, bug_id, true as is_pulled_task
    from raw_bugs
    where task <> '' and task not like 'file:%'
),

known_keys as (
    select distinct source, bug_key as bug_id, true as is_known_key
    from raw_bugs
    where bug_key <> bug_id and regexp_matches(bug_key, '^\D')
)

-- Left joins, since DuckDB takes a chain of anti joins to leave few rows, and so holds all in memory.
select raw_bugs.*
from raw_bugs
left join revised using (source, bug_id, task)
left join pulled_tasks using (source, product, bug_id)
left join known_keys using (source, bug_id)
where case
    when raw_bugs.revision < revised.revision or is_known_key then false
    when is_pulled_task then raw_bugs.task <> '' and raw_bugs.task not like 'file:%'
    else true
end
