select source, product, release, problem, model, status, reason, optimal_week, optimal_on, assumed
from maintenance_plans
where {page}
order by problem, model
