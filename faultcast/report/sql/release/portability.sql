select source, product, release, week, single_week_probability, core_probability, core_faults,
    core_component, x_component, y_component, status, reason
from portability
where {page}
order by week
