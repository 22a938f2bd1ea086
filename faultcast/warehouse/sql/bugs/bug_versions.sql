-- Input: bugs.
select source, product, bug_id, 'affects' as relation, unnest(affects_versions) as version from bugs
union all
select source, product, bug_id, 'fixed_in', unnest(fix_versions) from bugs
