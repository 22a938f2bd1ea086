-- The bugs of a selection, the severe and then the oldest first. See warehouse/bug_lists.py.
with plans as (
    select source, product, bug_id,
        list(target order by target) filter ({is_planned}) as planned_for,
        bool_or(target is null) as has_unknown_targets,
        bool_or(counts_as_open) filter ({is_planned}) as is_open_in_plans
    from {planned_bugs}
    where {plans_count}
    group by all
),

-- On a past day, the history knows better than the last closing whether a bug was open.
with_plans as (
    select * replace (coalesce(is_open_in_plans, counts_as_open) as counts_as_open)
    from {bug_states}
    left join plans using (source, product, bug_id)
),

ends as (
    select source, product, coalesce($as_of::timestamp, max(known_until)) as known_until
    from releases
    group by all
)

select source, product, bug_id, bug_key, severity, is_severe, is_fault, is_fault_type, is_open,
    counts_as_open, opened_at::date as opened_on,
    known_until::date - opened_on as age_days,
    coalesce({affects}, false) as affects, planned_for,
    coalesce(has_unknown_targets, false) as has_unknown_targets,
    component, release, fix_versions, title, url
from with_plans bug
join ends using (source, product)
where {conditions}
order by {bug_order}, source, product
