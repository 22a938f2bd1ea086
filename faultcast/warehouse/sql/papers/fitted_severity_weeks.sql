-- The faults of each release of release_spans by level of severity and fitted week. There are three
-- levels at most: the release's commonest severity, its other severe faults, and the rest.
with faults as (
    select number, coalesce(severity, 'unspecified') as severity,
        coalesce(is_severe, false) as is_severe,
        (opened_at::date - first_week) // 7 + 1 as week, count(*) as faults
    from bugs
    join release_spans using (source, product, release)
    where is_fault and not is_migrated
        and opened_at >= first_week and opened_at < first_week + 7 * weeks::integer
    group by all
),

levels as (
    select number, severity, is_severe,
        row_number() over (
            partition by number order by sum(faults) desc, severity, is_severe
        ) = 1 as is_commonest,
        case
            when is_commonest then severity
            when is_severe then '(other severe)'
            else '(other)'
        end as level
    from faults
    group by number, severity, is_severe
)

select number, level, week, sum(faults)::bigint as faults,
    dense_rank() over (partition by number order by is_commonest desc, level) - 1 as rank
from faults
join levels using (number, severity, is_severe)
group by number, level, is_commonest, week
order by number, rank, week
