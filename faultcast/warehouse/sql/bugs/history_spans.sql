-- The spans of time in which each product's history is whole, for those that have any. The states
-- count from the first load on.
with products as (
    select source, product, min(opened_at) as first_opened_at
    from bugs
    semi join (
        select source, product from bug_changes union select source, product from change_spans
    ) using (source, product)
    group by all
),

loads as (
    select source, product, min(seen_at) as loaded_at from imported_states group by all
    union all
    select source, product, min(loaded_at) from raw_bugs
    where loaded_from is null and source in (select source from coverage where basis <> 'export')
    group by all
)

select source, product, if(loaded_from is null, 'tracker', 'file') as basis,
    if(whole_from < first_opened_at, first_opened_at, whole_from) as whole_from, whole_until, reason
from change_spans join products using (source, product)
union all
select source, product, 'states', min(loaded_at), timestamp '9999-01-01', null
from loads semi join products using (source, product)
group by all
order by all
