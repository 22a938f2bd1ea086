-- What `status --all` prints of each product that has anything live, in $product and $source if given.
with live_lines as (
    select source, product,
        list(
            struct_pack(line, findings) order by family nulls first, line_order desc
        ) as lines
    from line_verdicts
    join lines using (source, product, line)
    group by all
),

outside_lines as (
    select source, product,
        list(
            struct_pack(release, stage, expected_faults, lower_80, upper_80)
            order by expected_faults desc, release
        ) as other_releases
    from verdicts
    join releases using (source, product, release)
    anti join line_verdicts using (source, product, line)
    where expected_faults is not null
    group by all
),

live_products as (
    select source, product, max(as_of) as as_of, bool_or(is_simulated) as is_simulated,
        sum(expected_faults) as expected_faults
    from (
        select source, product, as_of, is_simulated, expected_faults
        from verdicts join releases using (source, product, release)
        union all
        select distinct source, product, as_of, is_simulated, null
        from targets join releases using (source, product)
        where targets.stage = 'coming'
    )
    group by all
)

select
    source, product, live_products.as_of, live_products.is_simulated,
    coalesce(lines, []) as lines,
    coalesce(other_releases, []) as other_releases,
    summary, track_record
from live_products
left join live_lines using (source, product)
left join outside_lines using (source, product)
left join product_verdicts using (source, product)
where product = coalesce($product::varchar, product) and source = coalesce($source::varchar, source)
order by source, live_products.expected_faults desc nulls last, product
