select source, product, release, component, weight, fault_share, method, status, reason
from component_weights
where {page}
order by weight desc, component
