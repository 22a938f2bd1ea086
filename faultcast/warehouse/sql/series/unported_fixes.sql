-- The fixed faults that affect a line, and have fix versions in newer lines alone. A fix version in
-- no line, as a feature branch, says nothing. Inputs: fixed_faults, version_lines.
with first_fixed_in as (
    select source, product, bug_id, family, min(line_rank) as fixed_at_rank
    from (select source, product, bug_id, unnest(fix_versions) as version from fixed_faults)
    join version_lines using (source, product, version)
    group by all
),

affected as (
    select distinct source, product, bug_id, is_severe, line, family, line_rank
    from (select *, unnest(affects_versions) as version from fixed_faults)
    join version_lines using (source, product, version)
)

select source, product, line, bug_id, is_severe
from affected
join first_fixed_in using (source, product, bug_id)
where affected.family is not distinct from first_fixed_in.family and fixed_at_rank > line_rank
