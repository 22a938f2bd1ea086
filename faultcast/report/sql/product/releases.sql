select source, product, release, line, stage, stage_basis, released_on, started_on, last_fault_on,
    faults, is_live
from releases
where {page}
order by is_live desc, started_on desc, release
