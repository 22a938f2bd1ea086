-- Inputs: unit_facts (of lines), line_stages.
select * exclude (is_rolling) rename (unit as line)
from unit_facts
join line_stages using (source, product, unit)
order by source, product, line_order
