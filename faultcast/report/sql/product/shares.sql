select source, product, component, month, mean, lower, upper, confidence, window_months, status,
    reason
from component_shares
where {page}
order by month, component
