-- Inputs: unit_facts (of lines), line_stages, fixed_faults, version_lines, unported_fixes.
with recording as (
    select distinct source, product
    from (
        select source, product, unnest(fix_versions) as version
        from fixed_faults
        where affects_versions is not null
    )
    semi join version_lines using (source, product, version)
),

unported as (
    select source, product, line as unit, count(*) as faults, sum(is_severe::integer) as severe
    from unported_fixes
    group by all
)

select unit_facts.* exclude (is_rolling) rename (unit as line),
    line_stages.* exclude (source, product, unit),
    if(recording.product is null, null, coalesce(unported.faults, 0)) as not_backported,
    if(not_backported = 0, 0, unported.severe) as severe_not_backported
from unit_facts
join line_stages using (source, product, unit)
left join recording using (source, product)
left join unported using (source, product, unit)
order by unit_facts.source, unit_facts.product, line_order
