-- The faults of $source by product, line, component and week, in the whole weeks of each product's
-- last unbroken span. Input: product_spans.
select product, line, component,
    ((week_start - date '0001-01-01') // 7)::integer as week,
    sum(weekly_component_faults.faults)::integer as faults
from weekly_component_faults
join releases using (source, product, release)
join product_spans spans using (product)
where source = $source
    and week_start >= spans.known_from
    and week_start + 7 <= spans.known_until
group by all
order by all
