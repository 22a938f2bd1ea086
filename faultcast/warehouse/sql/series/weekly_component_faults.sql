select
    source, product, release,
    coalesce(component, 'unspecified') as component,
    date_trunc('week', opened_at)::date as week_start,
    count(*) as faults,
    sum(is_severe::integer) as severe_faults
from bugs
where is_fault and not is_migrated and opened_at < coalesce($as_of::timestamp, 'infinity')
group by all
order by all
