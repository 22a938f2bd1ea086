select source, product, release, model, week, remaining_total_days, cpi, eac, etc, status, reason
from evm_metrics
where {page}
order by model, week
