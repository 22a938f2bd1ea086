-- The faults of all its releases, in the two years before its forecast. A week that is missing is
-- so for the rolling ones too, unless only the versions of its faults are.
select source, product, week_start, sum(faults)::integer as faults,
    bool_or(is_complete) and week_start < as_of as is_complete
from weekly_faults
join (select source, product, as_of from product_verdicts) using (source, product)
where {page}
    and week_start >= as_of - 7 * 104
group by source, product, week_start, as_of
order by week_start
