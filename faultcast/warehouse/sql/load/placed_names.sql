-- The product of each bug that a file of changes names: that of the export's bug of this id or key,
-- or else of the source's. `named` is what the file itself says. Inputs: file_changes, export_names.
with given as (
    select bug_id, product::varchar as named, count(*) as changes from file_changes group by all
),

in_export as (
    select distinct unnest([bug_id, bug_key]) as bug_id, product::varchar as product from export_names
),

in_source as (
    select unnest([bug_id, bug_key]) as bug_id, product
    from (
        select bug_id, arg_max(bug_key, revision) as bug_key, arg_max(product, revision) as product
        from raw_bugs where source = $source group by bug_id, task
    )
),

homes as (
    select bug_id, list(distinct product) as exported, null::varchar[] as held from in_export group by all
    union all
    select bug_id, null, list(distinct product) from in_source group by all
),

candidates as (
    select given.*, coalesce(any_value(exported), any_value(held), []) as found
    from given left join homes using (bug_id)
    group by all
),

-- --product may have given the bugs another name than the two files have for them.
chosen as (
    select *, list_filter(found, lambda name: lower(name) = lower(named)) as agreeing from candidates
)

select bug_id, named, changes,
    if(named is null, found, []) as products,
    case
        when named is null then found[1]
        when len(agreeing) > 0 then agreeing[1]
        when (select count(distinct named) from given) = 1
            and (select count(distinct product) from in_export) = 1 then coalesce(found[1], named)
        else named
    end as product
from chosen
