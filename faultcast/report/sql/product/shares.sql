select source, product, component, month, share, mean, sigma, lower, upper, confidence,
    window_months, r_hat, status, reason
from component_shares
where {page}
order by month, component
