-- How many fixed faults each shipped release lacks. Input: compared_fixes.
select source, product, unit,
    coalesce(sum(faults) filter (is_missing), 0) as fixes_missing,
    if(fixes_missing = 0, 0, sum(severe_faults) filter (is_missing)) as severe_fixes_missing
from compared_fixes
group by all
