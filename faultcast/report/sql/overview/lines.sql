-- Each live line's verdict, the newest first.
select line_verdicts.*, assumed
from line_verdicts
join lines using (source, product, line)
left join line_plans using (source, product, line)
order by source, product, family nulls first, line_order desc
