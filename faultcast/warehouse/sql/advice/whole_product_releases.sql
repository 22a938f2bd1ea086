-- The forecast of each product of $source whose one live release is a rolling name.
with rates as (
    select source, product,
        [
            list(median_per_week order by week_start),
            list(lower_80_per_week order by week_start),
            list(upper_80_per_week order by week_start)
        ] as rate
    from product_forecast_rates
    group by all
),

with_one_release as (
    select source, product from releases
    where is_live
    group by all
    having count(*) = 1 and bool_and(is_rolling)
)

select product, expected_faults, lower_80, upper_80, is_calibrated, track_record, rate
from product_verdicts
join rates using (source, product)
semi join with_one_release using (source, product)
where source = $source
order by product
