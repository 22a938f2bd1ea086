-- For each product, lists of weekly counts that run in step. Input: opened_by_week.
-- A fault is here any bug of a fault's type, since how it ends is only known later.
select source, product,
    list((week_start - date '0001-01-01') // 7) as weeks,
    list(dated_bugs) as bugs,
    list(typed_faults) as faults,
    list(if(release = 'unspecified', 0, typed_faults)) as with_version,
    list(rated_faults) as with_severity
from opened_by_week
group by all
order by source, product
