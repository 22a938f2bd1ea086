select source, product, line, weeks_ahead, ends_on, effort_days, cost_days
from line_plan_costs
where {page}
order by weeks_ahead
