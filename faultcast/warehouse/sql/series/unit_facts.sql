-- When each unit started, how much of it is known, and whether it can be modelled.
-- Inputs: units, unit_openings, known_spans, source_rules, product_effort, data_warnings,
-- opened_by_week, missing_spans.
with four_week_counts as (
    select source, product, unit, week_start,
        sum(faults) over (
            partition by source, product, unit
            order by week_start
            range between current row and interval 21 days following
        ) as faults
    from unit_openings
    where faults > 0
),

-- Old bugs get relabelled to a new version, so its first bug can be years before its start.
onsets as (
    select source, product, unit, min(week_start) as onset
    from (
        from four_week_counts
        qualify faults >= greatest(3, 0.2 * max(faults) over (partition by source, product, unit))
    )
    group by all
),

totals as (
    select source, product, unit,
        min(week_start) as first_bug_week,
        sum(bugs) as bugs,
        sum(faults) as faults,
        sum(migrated_faults) as migrated_faults,
        sum(resolved_faults) as resolved_faults,
        sum(timed_faults) as timed_faults,
        max(last_fault_at)::date as last_fault_on
    from unit_openings
    group by all
),

started as (
    select * replace (coalesce(bugs, 0) as bugs, coalesce(faults, 0) as faults),
        coalesce(given_start, onset, first_bug_week, first_seen_on) as started_on,
        case
            when given_start is not null then given_basis
            when onset is not null then 'onset'
            when first_bug_week is not null then 'first_bug'
            else 'no_bug'
        end as start_basis,
        date_trunc('week', started_on)::date as first_week,
        sum(timed_faults) over (partition by source) > 0
            and 2 * coalesce(timed_faults, 0) >= coalesce(resolved_faults, 0) as is_mostly_timed
    from units
    left join totals using (source, product, unit)
    left join onsets using (source, product, unit)
),

before_start as (
    select source, product, unit, sum(unit_openings.faults) as earlier_faults
    from unit_openings
    join started using (source, product, unit)
    where week_start < first_week
    group by all
),

-- A detected start close to the edge of a backfill may only be that edge.
known_from_start as (
    select source, product, unit, min(known_until) as known_until
    from known_spans
    join started using (source, product, unit)
    where known_from <= coalesce(given_start, first_bug_week - interval 8 weeks, started_on)
        and known_until >= started_on
    group by all
),

last_known as (
    select source, product, unit, max(known_until) as last_known_at
    from known_spans
    group by all
),

rated as (
    select source, product, sum(rated_faults) > 0 or sum(typed_faults) = 0 as has_severities
    from opened_by_week
    group by all
),

-- While a product's faults cannot be seen, what was live before stays so, for two years at most.
unseen as (
    select source, product, unit, min(first_day) as unseen_from,
        arg_min(ongoing_reason, (first_day, is_of_versions)) as unseen_reason
    from units
    join missing_spans using (source, product)
    where ongoing_reason is not null and not (is_of_versions and is_rolling)
    group by all
),

dropped as (
    select distinct source, product, true as is_dropped from data_warnings where kind = 'not_followed'
),

judged as (
    select *,
        case
            when is_rolling then 'rolling'
            when start_basis = 'no_bug' then 'no_faults'
            when started_on > last_known_at then 'not_started'
            when known_until is null then 'incomplete'
            when faults = coalesce(earlier_faults, 0) then 'no_faults'
            else 'ok'
        end as status,
        is_dropped is null as is_followed,
        date_trunc('week', coalesce(known_until, last_known_at)) as origin,
        is_followed and coalesce(
            greatest(last_fault_on, given_start)
                >= if(unseen_from > origin - interval 104 weeks, unseen_from, origin)
                    - interval 26 weeks,
            last_fault_on is not null and last_known_at is null
        ) as is_live,
        is_live and unseen_from is not null and status in ('ok', 'rolling', 'no_faults') as is_unseen
    from started
    left join before_start using (source, product, unit)
    left join known_from_start using (source, product, unit)
    left join last_known using (source, product, unit)
    left join unseen using (source, product, unit)
    left join dropped using (source, product)
    left join rated using (source, product)
    left join source_rules using (source)
    left join product_effort using (source, product)
)

select
    source, product, unit, started_on, start_basis, is_rolling, is_window, is_followed,
    is_live, has_severities,
    simulated as is_simulated,
    coalesce(known_until, if(status in ('rolling', 'not_started'), last_known_at, null))
        as known_until,
    last_fault_on,
    bugs,
    faults + coalesce(migrated_faults, 0) as faults,
    coalesce(earlier_faults, 0) + coalesce(migrated_faults, 0) as earlier_faults,
    $use_changed_time or effort_basis = 'logged' or is_mostly_timed as has_resolved_times,
    effort_basis,
    effort_note,
    if(is_unseen, 'changed_habits', status) as status,
    case if(is_unseen, 'changed_habits', status)
        when 'changed_habits' then unseen_reason
        when 'rolling' then 'This is a rolling line, not a release: its faults never level off.'
        when 'not_started' then 'It starts on ' || started_on || ', after the last known day.'
        when 'incomplete' then 'Only part of its history is pulled. Run `faultcast ingest`, or '
            || '`faultcast backfill` for this release.'
        when 'no_faults' then 'No fault has been reported since it started.'
    end as reason
from judged
