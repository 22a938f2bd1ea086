-- The recent and the forecast fault rate of the subject $name of $product in $source.
with named as (
    select *, date_trunc('week', known_until)::date as origin
    from {subjects}
    where source = $source and product = $product and {unit} = $name
),

rates as (
    select {key},
        list(week_start order by week_start) as days,
        list(median_per_week order by week_start) as medians,
        list(lower_80_per_week order by week_start) as lowers,
        list(upper_80_per_week order by week_start) as uppers
    from {forecast_rates}
    semi join named using ({key})
    group by all
),

under_way as (
    select {key}, sum(weeks.faults)::integer as faults
    from {weekly_faults} weeks
    join named using ({key})
    where week_start >= origin
    group by all
)

select
    coalesce(
        if(verdict.status = 'not_live' and not named.is_live, null, verdict.reason),
        if(origin is null, {own_reason}, null)
    ) as obstacle,
    is_calibrated, {successor} as successor, days, medians, lowers, uppers,
    coalesce(under_way.faults, 0) as faults_since
from named
left join {verdicts} verdict using ({key})
left join rates using ({key})
left join under_way using ({key})
