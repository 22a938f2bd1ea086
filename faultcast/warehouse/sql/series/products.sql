select source, product, bool_or(is_simulated) as is_simulated, bool_and(is_followed) as is_followed,
    bool_or(is_live) as is_live, sum(bugs) as bugs,
    sum(faults) as faults, max(last_fault_on) as last_fault_on, max(known_until) as known_until
from releases
group by all
