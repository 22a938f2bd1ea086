-- The differences between the states in which a bug was seen, where no tracker or file gave its
-- history. Inputs: homes, recorded_changes.
with sightings as (
    select homes.source, homes.product, homes.bug_id,
        coalesce(changed_at, seen_at) as shown_at, (seen_at, loaded_from, 0) as tie, resolved_at,
        status, resolution, severity, priority, bug_type, targets
    from imported_states seen
    join homes on seen.source = homes.source and seen.bug_id = homes.name
        and seen.product = homes.filed_under
    union all
    select source, bug.product, bug_id,
        coalesce(changed_at, loaded_at), (loaded_at, '', revision), resolved_at,
        coalesce(status, ''), coalesce(resolution, ''), coalesce(severity, ''),
        coalesce(priority, ''), coalesce(bug_type, ''),
        list_sort(list_distinct(list_concat([milestone], fix_versions, planned_for)))
    from raw_bugs
    join (select distinct source, product, bug_id, task from homes) bug using (source, bug_id, task)
    where loaded_from is null and is_visible
        and source in (select source from coverage where basis <> 'export')
),

seen_again as (
    from sightings
    semi join (select source, product, bug_id from sightings group by all having count(*) > 1)
        using (source, product, bug_id)
),

-- Each field as a list of words, so that targets need no rule of their own.
fields as (
    select source, product, bug_id, shown_at, tie, resolved_at,
        unnest(['status', 'resolution', 'severity', 'priority', 'type', 'target']) as field,
        unnest([[status], [resolution], [severity], [priority], [bug_type], targets]) as words
    from seen_again
),

steps as (
    select *, lag(words) over by_time as before, lag(shown_at) over by_time as shown_before
    from fields
    where words is not null and list_count(words) = len(words)  -- else the export lacked the column
    window by_time as (partition by source, product, bug_id, field order by shown_at, tie)
),

-- Two states of one time differ by a rename, or by how they were read. The bug did not change.
differences as (
    select source, product, bug_id, field, shown_before,
        if(
            field in ('status', 'resolution') and resolved_at > shown_before and resolved_at < shown_at,
            resolved_at,
            shown_at
        ) as changed_at,
        nullif(unnest(list_filter(
            before, lambda word: not list_contains([lower(w) for w in words], lower(word))
        )), '') as removed,
        nullif(unnest(list_filter(
            words, lambda word: not list_contains([lower(w) for w in before], lower(word))
        )), '') as added
    from steps
    where shown_at > shown_before and words <> before
)

select seen.* exclude (shown_before), 'states' as basis, 1 as sequence
from differences seen
anti join change_spans span
    on seen.source = span.source and seen.product = span.product
    and seen.changed_at between span.whole_from and span.whole_until
anti join recorded_changes given
    on seen.source = given.source and seen.product = given.product and seen.bug_id = given.bug_id
    and seen.field = given.field and given.changed_at > seen.shown_before
    and if(
        seen.added is null, lower(seen.removed) = lower(given.removed),
        lower(seen.added) = lower(given.added)
    )
