select source, product, release, model, family, status, reason, aic, mse, params, is_selected
from model_fits
where {page}
    and series = 'faults'
order by family <> 'nhpp', family, is_selected desc, status <> 'ok', aic, mse, model
