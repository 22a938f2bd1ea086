-- Inputs: opened_by_week, known_spans, release_names (with the dates that are given), source_rules.
with four_week_counts as (
    select source, product, release, week_start,
        sum(faults) over (
            partition by source, product, release
            order by week_start
            range between current row and interval 21 days following
        ) as faults
    from opened_by_week
    where faults > 0
),

-- Old bugs get relabelled to a new version, so its first bug can be years before its start.
onsets as (
    select source, product, release, min(week_start) as onset
    from (
        from four_week_counts
        qualify faults >= greatest(3, 0.2 * max(faults) over (partition by source, product, release))
    )
    group by all
),

totals as (
    select source, product, release,
        min(week_start) as first_bug_week,
        sum(bugs) as bugs,
        sum(faults) as faults,
        sum(resolved_faults) as resolved_faults,
        sum(timed_faults) as timed_faults,
        max(last_fault_at)::date as last_fault_on
    from opened_by_week
    group by all
),

started as (
    select *,
        coalesce(given_start, onset, first_bug_week) as started_on,
        coalesce(given_basis, if(onset is null, 'first_bug', 'onset')) as start_basis,
        date_trunc('week', coalesce(given_start, onset, first_bug_week))::date as first_week,
        sum(timed_faults) over (partition by source) > 0 as source_has_resolved_times
    from release_names
    join totals using (source, product, release)
    left join onsets using (source, product, release)
),

before_start as (
    select source, product, release, sum(opened_by_week.faults) as earlier_faults
    from opened_by_week
    join started using (source, product, release)
    where week_start < first_week
    group by all
),

-- A detected start close to the edge of a backfill may only be that edge.
known_from_start as (
    select source, product, release, min(known_until) as known_until
    from known_spans
    join started using (source, product, release)
    where known_from <= coalesce(given_start, first_bug_week - interval 8 weeks)
        and known_until >= started_on
    group by all
),

last_known as (
    select source, product, release, max(known_until) as last_known_at
    from known_spans
    group by all
),

judged as (
    select *,
        case
            when is_rolling then 'rolling'
            when started_on > last_known_at then 'not_started'
            when known_until is null then 'incomplete'
            when faults = coalesce(earlier_faults, 0) then 'no_faults'
            else 'ok'
        end as status
    from started
    left join before_start using (source, product, release)
    left join known_from_start using (source, product, release)
    left join last_known using (source, product, release)
    left join source_rules using (source)
)

select
    source, product, release, started_on, start_basis, is_rolling,
    coalesce(
        greatest(last_fault_on, given_start)
            >= date_trunc('week', coalesce(known_until, last_known_at)) - interval 26 weeks,
        last_fault_on is not null and last_known_at is null
    ) as is_live,
    simulated as is_simulated,
    coalesce(known_until, if(status in ('rolling', 'not_started'), last_known_at, null))
        as known_until,
    last_fault_on,
    bugs,
    faults,
    coalesce(earlier_faults, 0) as earlier_faults,
    $use_changed_time or (source_has_resolved_times and 2 * timed_faults >= resolved_faults)
        as has_resolved_times,
    status,
    case status
        when 'rolling' then 'This is a rolling line, not a release: its faults never level off.'
        when 'not_started' then 'It starts on ' || started_on || ', after the last known day.'
        when 'incomplete' then 'Only part of its history is pulled. Run `faultcast ingest`, or '
            || '`faultcast backfill` for this release.'
        when 'no_faults' then 'No fault has been reported since it started.'
    end as reason
from judged
order by source, product, release
