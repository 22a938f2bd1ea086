select line_plans.*, stage, is_dormant, plan_status
from line_plans
left join line_verdicts using (source, product, line)
where {page}
