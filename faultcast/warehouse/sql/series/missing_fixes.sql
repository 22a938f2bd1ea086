-- The fixed faults that each shipped release lacks, and the newest shipped one of its line has.
-- A fix from another line is in both of them or in neither, so only the line's own fix versions
-- tell the two apart. Inputs: named_releases, release_stages.
with first_fixed_in as (
    select named_releases.source, named_releases.product, line, bug_id, is_severe,
        min(rank_in_line) as rank_in_line
    from named_releases
    join release_stages
        on release_stages.source = named_releases.source
        and release_stages.product = named_releases.product
        and release_stages.unit = named_releases.release
    where relation = 'fixed_in' and is_fault and rank_in_line is not null
    group by all
),

fixes as (
    select source, product, line, rank_in_line as fixed_at_rank,
        count(*) as faults,
        count(*) filter (is_severe) as severe_faults
    from first_fixed_in
    group by all
)

select source, product, unit,
    coalesce(sum(faults) filter (is_missing), 0) as fixes_missing,
    coalesce(sum(severe_faults) filter (is_missing), 0) as severe_fixes_missing
from (
    select *, fixed_at_rank > rank_in_line and fixed_at_rank <= newest_rank as is_missing
    from release_stages
    join fixes using (source, product, line)
    where rank_in_line <= newest_rank
)
group by all
