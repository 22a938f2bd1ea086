select source, product, release, model, week, expected_faults, instantaneous_mtbf_weeks,
    cumulative_mtbf_weeks
from reliability_measures
where {page}
order by model, week
