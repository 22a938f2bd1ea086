-- Each bug with the words that it is judged by, as `Words` in connectors/vocabulary/judge.py.
-- Inputs: product_bugs, and heeded_words: the labels, components and reporters that a rule heeds.
select product_bugs.*,
    {
        bug_type: bug_type,
        labels: list_sort(list_intersect(coalesce(labels, []), heeded_labels)),
        severity: severity,
        priority: priority,
        status: status,
        resolution: resolution,
        component: if(list_contains(heeded_components, component), component, null),
        reporter: if(list_contains(heeded_reporters, reporter), reporter, null),
        is_duplicate: duplicate_of is not null,
        has_resolved_time: resolved_at is not null
    } as words
from product_bugs, heeded_words
