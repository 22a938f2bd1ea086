-- Inputs: unit_facts (of releases), release_stages, missing_fixes.
select
    unit_facts.* rename (unit as release),
    line, released_on, stage, stage_basis, superseded_by, fixes_missing, severe_fixes_missing
from unit_facts
join release_stages using (source, product, unit)
left join missing_fixes using (source, product, unit)
order by source, product, unit
