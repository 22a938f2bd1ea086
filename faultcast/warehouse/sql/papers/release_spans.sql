-- Each release, numbered, with the weeks that are fitted and what preceded it in its product.
with whole_spans as (
    select *,
        date_trunc('week', started_on)::date as first_week,
        case
            when status <> 'ok' then 0
            when is_live then (date_trunc('week', known_until)::date - first_week) // 7
            else least(
                (last_fault_on - first_week) // 7 + 1,
                (date_trunc('week', known_until)::date - first_week) // 7
            )
        end as weeks
    from releases
    left join (select source, product, line, line_order from lines) using (source, product, line)
),

-- A growth curve's likelihood has no place for a week that was not observed.
spans as (
    select whole_spans.* replace (
        if(has_missing_weeks, 0, weeks) as weeks,
        if(has_missing_weeks, 'missing_weeks', status) as status,
        if(
            has_missing_weeks,
            'Some of its weeks are missing from the data: see the table `data_warnings`.',
            reason
        ) as reason
    )
    from (
        select *, coalesce(first_missing_week <= weeks, false) as has_missing_weeks
        from whole_spans
        left join (
            select source, product, release, min(week) as first_missing_week
            from weekly_faults
            where is_missing and week >= 1
            group by all
        ) using (source, product, release)
    ) whole_spans
),

lineage as (
    select later.source, later.product, later.release,
        count(*) as earlier_releases,
        arg_max(earlier.release, (earlier.first_week, earlier.release)) as predecessor,
        (later.first_week - max(earlier.first_week)) // 7 as weeks_earlier
    from spans as later
    join spans as earlier using (source, product)
    where earlier.first_week < later.first_week and not earlier.is_rolling and earlier.faults > 0
        -- Neither a feature branch nor a newer line comes before a numbered release.
        and (later.line is null or earlier.line_order <= later.line_order)
    group by later.source, later.product, later.release, later.first_week
),

handovers as (
    select spans.source, spans.product, spans.release, sum(weekly.faults)::bigint as faults
    from spans
    join lineage using (source, product, release)
    join weekly_faults as weekly
        on weekly.source = spans.source
        and weekly.product = spans.product
        and weekly.release = lineage.predecessor
    where weekly.week_start < spans.first_week and weekly.faults > 0
    group by all
)

select
    row_number() over (order by source, product, release) as number,
    source, product, release, first_week, weeks, is_live, status, reason, has_resolved_times,
    effort_basis,
    coalesce(earlier_releases, 0) as earlier_releases,
    predecessor, weeks_earlier,
    coalesce(handovers.faults, 0) as faults_at_handover
from spans
left join lineage using (source, product, release)
left join handovers using (source, product, release)
order by number
