-- What `faultcast check` needs of each release named $release, in $product and $source if given.
with named as (
    select *, date_trunc('week', known_until)::date as origin
    from releases
    where release = $release
        and product = coalesce($product::varchar, product)
        and source = coalesce($source::varchar, source)
),

rates as (
    select source, product, release,
        list(week_start order by week_start) as days,
        list(median_per_week order by week_start) as medians,
        list(lower_80_per_week order by week_start) as lowers,
        list(upper_80_per_week order by week_start) as uppers
    from forecast_rates
    semi join named using (source, product, release)
    group by all
),

under_way as (
    select source, product, release, sum(weekly_faults.faults)::integer as faults
    from weekly_faults
    join named using (source, product, release)
    where week_start >= origin
    group by all
)

select
    source, product, is_live, is_simulated, origin as as_of,
    coalesce(verdicts.as_of = origin, origin is null) as is_analysed,
    coalesce(verdicts.reason, if(origin is null, named.reason, null)) as obstacle,
    is_calibrated, successor, days, medians, lowers, uppers,
    coalesce(under_way.faults, 0) as faults_since
from named
left join verdicts using (source, product, release)
left join rates using (source, product, release)
left join under_way using (source, product, release)
order by source, product
