select source, product, release, series, model, method, status, reason, aic, params
from model_fits
where {page}
    and family = 'effort_sde'
order by series desc, model
