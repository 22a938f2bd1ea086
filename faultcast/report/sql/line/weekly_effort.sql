select source, product, line, week_start,
    coalesce(total_effort_days, reporter_effort_days) as effort_days
from weekly_line_effort
join line_plans using (source, product, line)
where {page}
    and is_complete and week_start >= as_of - interval 52 week and week_start < as_of
order by week_start
