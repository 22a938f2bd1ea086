-- The runs of weeks whose faults cannot be seen, by the weeks' numbers. A week goes with its Thursday.
-- Where `is_of_versions`, a product's faults are all there, but do not say which release they are of.
with covered as (
    select source, product, max(known_until)::date as last_known_on from coverage group by all
)

select source, product, first_day, last_day,
    kind = 'changed_versions' as is_of_versions,
    (first_day + 3 - date '0001-01-01') // 7 as first_week,
    (coalesce(last_day, last_known_on + 7) + 4 - date '0001-01-01') // 7 as end_week,
    case when last_day is null then
        'Since the week of ' || first_day || ', few of the product''s '
        || if(is_of_versions, 'faults name a version', 'bugs are marked as faults')
        || ', so its faults cannot be counted. `faultcast status` gives the remedy.'
    end as ongoing_reason
from data_warnings
join covered using (source, product)
where is_left_out and kind in ('gap', 'changed_faults', 'changed_versions')
