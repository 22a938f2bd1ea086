-- The releases or the lines of $source, numbered, with what the forecaster is told of each.
with with_siblings as (
    select {unit}s.product, {unit}s.{unit}
    from {unit}s
    semi join coverage
        on coverage.source = {unit}s.source
        and coverage.product = {unit}s.product
        and coverage.release is null
        and coalesce(coverage.known_from <= started_on, true)
        and coverage.known_until >= least(started_on, last_fault_on)
    where source = $source
),

products as (
    select product, sum(faults) as product_faults, min(started_on) as product_started_on,
        product in (
            select product from data_warnings
            where source = $source and kind = 'changed_severities' and last_day is null
        ) as has_lost_severities
    from releases
    where source = $source
    group by product
)

select
    row_number() over (order by product, {unit}) - 1 as number,
    dense_rank() over (order by product) - 1 as product_number,
    source, product, {unit}, started_on, {is_rolling} as is_rolling, is_live, is_simulated,
    has_resolved_times, effort_basis, status, reason,
    is_window, released_on,
    start_basis in ('configured', 'tracker') and status <> 'not_started' as has_given_start,
    known_until as known_at,
    date_trunc('week', known_until)::date as known_until,
    date_trunc('week', coalesce(
        known_until, max(known_until) over (), max(last_fault_on) over (), started_on
    ))::date as as_of,
    with_siblings.{unit} is not null or {is_rolling} as is_product_known,
    has_severities and not has_lost_severities as has_severities,
    product_faults >= $least_faults and product_started_on + 7 * $least_weeks <= as_of as has_history
from {unit}s
join products using (product)
left join with_siblings using (product, {unit})
where source = $source
order by number
