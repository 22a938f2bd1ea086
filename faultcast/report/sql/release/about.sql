select source, product, release, started_on, start_basis, is_live, is_simulated, last_fault_on,
    if(is_live, known_until, null) as known_until, bugs, faults, earlier_faults,
    releases.status, releases.reason, summary, track_record
from releases
left join verdicts using (source, product, release)
where {page}
