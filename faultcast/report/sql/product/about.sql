select source, product, is_simulated, faults, last_fault_on
from {subjects}
where {page}
