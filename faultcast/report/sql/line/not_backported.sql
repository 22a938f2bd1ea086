select {key}, bug_id, bug_key, severity, is_severe, opened_at::date as opened_on, title, url,
    fix_versions, count(*) over (partition by {key}) as faults,
    sum(is_severe::integer) over (partition by {key}) as severe_faults
from lacking_backports
join (select * exclude (release) from bugs) using (source, product, bug_id)
where {page}
qualify row_number() over (partition by {key} order by {bug_order}) <= {most_listed}
order by {bug_order}
