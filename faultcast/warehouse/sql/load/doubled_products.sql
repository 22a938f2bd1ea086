-- The imported products whose bugs are nearly all in another source too, by id and opening day.
-- Input: latest_bugs.
with bugs as (
    select distinct source, product, bug_id, opened_at::date as day from latest_bugs
),

imported as (
    select *, count(*) over (partition by source, product) as bugs
    from bugs
    semi join (from coverage where basis = 'export') using (source, product)
)

select imported.source, imported.product, min(others.source) as other_source,
    count(distinct bug_id) as shared_bugs
from imported
join bugs others using (bug_id, day)
where others.source <> imported.source
group by imported.source, imported.product, imported.bugs
having shared_bugs >= greatest($fewest_bugs, $least_share * imported.bugs)
order by all
