select source, product, release, component, model, is_selected, status, aic, mse, params
from component_fits
where {page}
    and (is_selected or model in ('exponential', 'delayed_s'))
order by component, is_selected desc, model
