-- What `check` needs of each release, or line, named $name, in $product and $source if given.
-- The names in braces are those of the releases' tables, or of the lines'.
with named as (
    select *, date_trunc('week', known_until)::date as origin
    from {unit}s
    where {unit} = $name
        and product = coalesce($product::varchar, product)
        and source = coalesce($source::varchar, source)
),

rates as (
    select source, product, {unit},
        list(week_start order by week_start) as days,
        list(median_per_week order by week_start) as medians,
        list(lower_80_per_week order by week_start) as lowers,
        list(upper_80_per_week order by week_start) as uppers
    from {rates}
    semi join named using (source, product, {unit})
    group by all
),

-- A fault counts under its first affected version, but may name this one too.
also_affected as (
    select named.source, named.product, named.{unit},
        count(distinct bug_id) as faults,
        count(distinct bug_id) filter (is_severe) as severe_faults
    from named
    join releases own using (source, product, {unit})
    join bug_versions using (source, product)
    join bugs using (source, product, bug_id)
    join releases counted_in
        on (counted_in.source, counted_in.product, counted_in.release)
            = (bugs.source, bugs.product, bugs.release)
    where relation = 'affects' and bug_versions.version = own.release
        and is_fault_type and is_open and counted_in.{unit} is distinct from named.{unit}
    group by all
),

under_way as (
    select source, product, {unit}, sum(weeks.faults)::integer as faults
    from {weekly_faults} weeks
    join named using (source, product, {unit})
    where week_start >= origin
    group by all
)

select
    named.*, origin as as_of,
    coalesce(verdict.reason, if(origin is null, named.reason, null)) as rate_obstacle,
    is_calibrated, {successor} as successor, days, medians, lowers, uppers,
    coalesce(under_way.faults, 0) as faults_since,
    also_affected.faults as open_elsewhere, also_affected.severe_faults as severe_open_elsewhere,
    backlog.open_faults, backlog.open_severe_faults, backlog.reason as backlog_obstacle
from named
left join {verdicts} verdict using (source, product, {unit})
left join {backlogs} backlog using (source, product, {unit})
left join rates using (source, product, {unit})
left join also_affected using (source, product, {unit})
left join under_way using (source, product, {unit})
order by source, product
