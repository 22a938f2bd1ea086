select source, product, bool_or(is_simulated) as is_simulated, sum(faults) as faults,
    max(last_fault_on) as last_fault_on
from releases
where {page}
group by source, product
