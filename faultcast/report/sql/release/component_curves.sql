select source, product, release, component, model, week, expected_faults, actual_faults
from component_curves
where {page}
order by component, week
