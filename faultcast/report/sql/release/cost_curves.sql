select source, product, release, problem, model, week, cost_days, excess_cost_days, is_feasible
from cost_curves
where {page}
order by problem, model, week
