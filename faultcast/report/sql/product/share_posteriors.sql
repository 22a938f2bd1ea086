select source, product, component, month, parameter, value, density
from share_posteriors
where {page}
order by parameter, component, value
