-- For each live release of a source: its stage, the papers' plans, the components whose share is
-- rising, and whether its last week was a surprise.
-- Input: forecast_subjects.
with live as (
    select number, source, product, release, as_of from forecast_subjects where is_live
),

shipped as (
    select source, product, list(release order by release) as shipped_releases
    from releases
    where stage in ('current', 'superseded')
    group by all
),

last_surprises as (
    select number, direction
    from surprises
    join live using (source, product, release)
    where week_start = as_of - 7
),

plans as (
    select number, problem, maintenance_plans.status, optimal_on, inputs, assumed
    from maintenance_plans
    join live using (source, product, release)
    qualify row_number() over (
        partition by number, problem order by maintenance_plans.status <> 'ok', model
    ) = 1
),

recent as (
    select number, product, as_of, component, sum(faults) as faults,
        sum(sum(faults)) over (partition by number) as total
    from weekly_component_faults
    join live using (source, product, release)
    where week_start >= as_of - 13 * 7 and week_start < as_of
    group by number, product, as_of, component
),

year_before as (
    select product, as_of, component, sum(faults) as faults
    from weekly_component_faults
    join (select distinct source, product, as_of from live) using (source, product)
    where week_start >= as_of - 65 * 7 and week_start < as_of - 13 * 7
    group by all
),

year_totals as (
    select product, as_of, sum(faults) as total from year_before group by all
),

shares as (
    select number, component,
        recent.faults / recent.total as share,
        coalesce(year_before.faults, 0) / year_totals.total as earlier_share,
        (recent.faults + coalesce(year_before.faults, 0)) / (recent.total + year_totals.total)
            as pooled,
        (share - earlier_share)
            / sqrt(pooled * (1 - pooled) * (1 / recent.total + 1 / year_totals.total)) as score
    from recent
    join year_totals using (product, as_of)
    left join year_before using (product, as_of, component)
    where recent.faults >= 5 and year_totals.total >= 20
),

-- Three standard errors rather than two, as many components are tried and faults come in bursts.
rising as (
    select number, list(component order by score desc, component) as components
    from shares
    where share >= 1.25 * earlier_share and score >= 3 and component <> 'unspecified'
    group by all
)

select
    live.number,
    stage, stage_basis, superseded_by, fixes_missing, severe_fixes_missing,
    coalesce(shipped_releases, []) as shipped_releases,
    upgrade.status as paper_upgrade_status,
    upgrade.optimal_on as paper_upgrade_on,
    maintenance.status as paper_maintenance_status,
    maintenance.optimal_on as paper_maintenance_on,
    upgrade.inputs as upgrade_inputs,
    upgrade.assumed is not null as are_costs_assumed,
    coalesce(components, []) as rising_components,
    last_surprises.direction as surprise
from live
join releases using (source, product, release)
left join shipped using (source, product)
left join rising using (number)
left join last_surprises using (number)
left join plans as upgrade on upgrade.number = live.number and upgrade.problem = 'upgrade'
left join plans as maintenance
    on maintenance.number = live.number and maintenance.problem = 'maintenance'
order by live.number
