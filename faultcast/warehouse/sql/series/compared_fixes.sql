-- For each shipped release, and each set of fix versions that reaches into its line: whether it
-- lacks those fixes while the newest shipped release of its line has them.
-- A fix from another line is in both of them or in neither, so only the line's own fix versions
-- tell the two apart. Inputs: fixed_faults, version_releases, release_stages.
with alike as (
    select source, product, fix_versions,
        count(*) as faults,
        sum(is_severe::integer) as severe_faults
    from fixed_faults
    group by all
),

in_releases as (
    select * rename (release as unit)
    from (select *, unnest(fix_versions) as version from alike)
    join version_releases using (source, product, version)
),

first_fixed_in as (
    select source, product, line, fix_versions, faults, severe_faults,
        min(rank_in_line) as fixed_at_rank
    from in_releases
    join release_stages using (source, product, unit)
    where rank_in_line is not null
    group by all
)

select source, product, line, unit, is_listed, fix_versions, faults, severe_faults,
    fixed_at_rank > rank_in_line and fixed_at_rank <= newest_rank as is_missing
from release_stages
join first_fixed_in using (source, product, line)
where rank_in_line <= newest_rank
