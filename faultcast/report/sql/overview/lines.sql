-- Each live line's verdict, the newest first.
select line_verdicts.*, threshold_days_per_week is not null as has_plan, assumed as assumed_costs
from line_verdicts
join lines using (source, product, line)
left join line_plans using (source, product, line)
order by source, product, family nulls first, line_order desc
