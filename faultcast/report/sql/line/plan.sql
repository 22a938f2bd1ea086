from line_plans
where {page}
