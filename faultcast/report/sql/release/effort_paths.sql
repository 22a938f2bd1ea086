select source, product, release, model, path, week, remaining_total_days, cpi
from evm_paths
where {page}
order by model, path, week
