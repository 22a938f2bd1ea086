-- The faults of $source by product, line, component and week, in the whole weeks of each product's
-- last unbroken span. Input: product_spans.
-- As in forecast_series.sql, a bug that proved to be none counts up to and with its `last_origin`.
with reports as (
    select product, line, coalesce(component, 'unspecified') as component, spans.known_from,
        spans.known_until,
        date_trunc('week', opened_at)::date as week_start,
        date_trunc('week', spans.known_until)::date as origin,
        case
            when is_fault then null
            when resolved_at >= spans.known_until then origin
            else least(date_trunc('week', resolved_at)::date, origin - 7)
        end as last_origin_on
    from bugs
    join (select source, product, release, line from releases) using (source, product, release)
    join product_spans spans using (product)
    where source = $source and not is_migrated
        and (is_fault or is_fault_type and resolved_at is not null and not $fixed_only)
)

select product, line, component,
    ((week_start - date '0001-01-01') // 7)::integer as week,
    coalesce((last_origin_on - date '0001-01-01') // 7, $never)::integer as last_origin,
    count(*)::integer as faults
from reports
where week_start >= known_from and week_start + 7 <= known_until
    and coalesce(last_origin_on > week_start, true)
group by all
order by all
