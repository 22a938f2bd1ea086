select source, product, release, model, week, expected_faults, faults_per_week, remaining_faults,
    instantaneous_mtbf_weeks, cumulative_mtbf_weeks, deviation_faults, variation
from reliability_measures
where {page}
order by model, week
