select source, product, release, model, week, expected_faults, faults_per_week, remaining_faults,
    instantaneous_mtbf_weeks, cumulative_mtbf_weeks, deviation_faults, variation
from reliability_measures
where {page}
-- A chart needs the first weeks, and about 50 of the rest.
qualify week <= 8 or week % (1 + max(week) over (partition by source, product, release) // 50) = 0
order by model, week
