select source, product, message
from (
    select products.source, products.product, kind, first_day, message
    from (select distinct source, product from releases) as products
    join {current_warnings} as warnings
        on warnings.source = products.source and coalesce(warnings.product = products.product, true)
)
where {page}
order by kind, first_day
