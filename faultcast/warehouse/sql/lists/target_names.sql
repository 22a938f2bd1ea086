-- Each target of $product in $source, where those are given, with what it plans for.
select distinct source, product, target, release, line, has_shipped
from (from bug_targets union all by name from past_bug_targets)
where product = coalesce($product::varchar, product) and source = coalesce($source::varchar, source)
order by all
