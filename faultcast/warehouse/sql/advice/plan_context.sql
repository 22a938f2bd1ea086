-- For each live line of a source: what its plan's words need, and the paper's plan beside it.
-- Input: forecast_subjects.
with live as (
    select number, source, product, line, as_of from forecast_subjects where is_live
),

busiest_releases as (
    select number, source, product, arg_min(release, (-faults, release)) as release
    from releases
    join live using (source, product, line)
    group by all
),

paper_plans as (
    select number, release, status, optimal_on
    from maintenance_plans
    join busiest_releases using (source, product, release)
    where problem = 'maintenance'
    qualify row_number() over (partition by number order by status <> 'ok', model) = 1
)

select
    number, source, product, line, as_of, lines.status, lines.reason, stage, stage_basis, faults,
    is_simulated, has_resolved_times, effort_basis, effort_note, newest_release,
    paper_plans.release as paper_release,
    paper_plans.status as paper_status,
    paper_plans.optimal_on as paper_maintain_until
from live
join lines using (source, product, line)
left join paper_plans using (number)
order by number
