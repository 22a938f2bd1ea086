-- The products whose reports have all but stopped: they had 20 faults a quarter or more, and under
-- a tenth of that in the last 13 weeks. Their bugs may be going to another tracker.
with weeks as (
    select source, product, weekly_faults.faults, is_missing,
        (date_trunc('week', known_until)::date - week_start) // 7 as weeks_ago
    from weekly_faults
    join releases using (source, product, release)
    where is_complete or is_missing
)

select source, product,
    coalesce(sum(faults) filter (weeks_ago <= 13), 0) as faults_13_weeks,
    sum(faults) filter (weeks_ago between 14 and 65) / 4 as usual_faults_13_weeks
from weeks
group by all
having usual_faults_13_weeks >= 20 and faults_13_weeks < 0.1 * usual_faults_13_weeks
    and not bool_or(is_missing and weeks_ago <= 13)
order by usual_faults_13_weeks desc, source, product
