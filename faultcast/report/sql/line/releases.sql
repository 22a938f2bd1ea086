select source, product, line, release, stage, stage_basis, released_on, superseded_by,
    fixes_missing, severe_fixes_missing, faults, open_faults, open_severe_faults
from releases
left join release_backlogs using (source, product, line, release)
where {page}
order by release
