select {key}, component, as_of, median, lower_80, upper_80, share, recent_faults
from {component_forecasts}
where {page}
    and horizon_weeks = 13
order by share desc, component
