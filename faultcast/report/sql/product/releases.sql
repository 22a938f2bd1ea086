select source, product, release, started_on, last_fault_on, faults, is_live, is_rolling,
    releases.status, releases.reason, expected_faults, lower_80, upper_80
from releases
left join verdicts using (source, product, release)
where {page}
order by is_live desc, is_rolling, started_on desc, release
