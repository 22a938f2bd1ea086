-- The bug that each name in raw_changes or imported_states stands for, if `touched` has any of its
-- names. A name is an id, or a key that the bug ever had. It is filed under the product that the
-- bug was in then, or under none. Inputs: product_bugs, touched.
with keys as (
    select distinct source, bug_id, bug_key from raw_bugs
    where bug_key <> bug_id and regexp_matches(bug_key, '^\D')
),

held as materialized (select source, product, bug_id, task from product_bugs),

names as (
    select *, bug_id as name from held
    union all
    select held.*, bug_key from held join keys using (source, bug_id)
),

touched_names as (
    select *, count(*) over (partition by source, name) as namesakes
    from names
    semi join (from names semi join touched using (source, name)) using (source, bug_id)
),

past_products as (
    select source, bug_id, product as filed_under from raw_bugs
    union
    select source, bug_id, product from imported_states
)

select source, name, product as filed_under, product, bug_id, task from touched_names
union
select source, name, null, product, bug_id, task from touched_names where namesakes = 1
union
select names.source, name, filed_under, product, names.bug_id, task
from touched_names names
join past_products past on names.source = past.source and names.name = past.bug_id
where namesakes = 1 and filed_under <> product
union
select source, name, filed_under, product, bug_id, task
from touched_names join past_products using (source, bug_id)
where namesakes = 1 and filed_under <> product
