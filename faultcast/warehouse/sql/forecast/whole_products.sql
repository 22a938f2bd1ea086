-- Each product of $source, with its origin. Inputs: products, product_spans.
select source, product, is_simulated, is_followed,
    spans.known_until is not null as is_held,
    date_trunc('week', coalesce(spans.known_until, products.known_until, last_fault_on))::date
        as as_of
from products
join product_spans spans using (product)
where source = $source
order by product
