-- The warnings that concern $product and $source, either of which may be null for any.
-- One without a product concerns every product of its source. Input: current_warnings.
select distinct message
from current_warnings
where source = coalesce($source, source)
    and (
        $product::varchar is null
        or product = $product
        or (product is null and source in (select source from releases where product = $product))
    )
order by message
