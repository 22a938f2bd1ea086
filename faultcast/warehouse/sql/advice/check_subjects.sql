-- Each subject of a kind that is named $name, and in $product and $source, where those are given.
select subjects.*, date_trunc('week', known_until)::date as as_of,
    open_faults, open_severe_faults, open_unrated_faults, backlog.reason as backlog_obstacle
from {subjects} subjects
left join {backlogs} backlog using ({key})
where {unit} = coalesce($name::varchar, {unit})
    and product = coalesce($product::varchar, product)
    and source = coalesce($source::varchar, source)
order by source, product
