select source, product, line, week_start,
    coalesce(total_effort_days, reporter_effort_days) + coalesce(backports.effort_days, 0)
        as effort_days
from weekly_line_effort
join line_plans using (source, product, line)
left join weekly_line_backports as backports using (source, product, line, week_start)
where {page}
    and is_complete and week_start >= as_of - interval 52 week and week_start < as_of
order by week_start
