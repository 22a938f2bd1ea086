-- Inputs: product_bugs, bugs.
with listed as (
    select source, product, bug_id, 'affects' as relation, unnest(affects_versions) as version
    from product_bugs
    union all
    -- Where a tracker has no fix versions, a fixed bug's milestone is the version that has its fix.
    select source, product, bug_id, 'fixed_in',
        unnest(coalesce(fix_versions, if(bugs.is_fixed, milestones, null)))
    from product_bugs
    join bugs using (source, product, bug_id)
)

select distinct * from listed
