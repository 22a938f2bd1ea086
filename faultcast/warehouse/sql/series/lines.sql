-- Inputs: unit_facts (of lines), line_stages, fixed_faults, version_lines, unported_fixes.
with fixed_in as (
    select distinct source, product, line, line_rank
    from (
        select source, product, unnest(fix_versions) as version
        from fixed_faults
        where affects_versions is not null
    )
    join version_lines using (source, product, version)
),

newest as (
    select source, product, max(line_rank) as newest_rank
    from version_lines
    semi join (select source, product, unit as line from line_stages) using (source, product, line)
    group by all
),

-- Fixes in many lines beyond the product's newest are numbered by another scheme than its versions.
recording as (
    select source, product
    from fixed_in
    join newest using (source, product)
    group by all
    having count(*) filter (line_rank > newest_rank) <= 3
),

unported as (
    select source, product, line as unit, count(*) as faults, sum(is_severe::integer) as severe
    from unported_fixes
    group by all
)

select unit_facts.* exclude (is_rolling) rename (unit as line),
    line_stages.* exclude (source, product, unit),
    if(recording.product is null, null, coalesce(unported.faults, 0)) as not_backported,
    case when not_backported = 0 then 0 when not_backported > 0 then unported.severe end
        as severe_not_backported
from unit_facts
join line_stages using (source, product, unit)
left join recording using (source, product)
left join unported using (source, product, unit)
order by unit_facts.source, unit_facts.product, line_order
