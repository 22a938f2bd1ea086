select source, product, bool_or(is_simulated) as is_simulated, count(*) as releases,
    count(*) filter (is_live) as live_releases, sum(faults) as faults,
    max(last_fault_on) as last_fault_on
from releases
group by all
order by live_releases desc, faults desc, source, product
