-- The faults that `lines.not_backported` counts. Input: unported_fixes.
select source, product, line, bug_id
from unported_fixes
semi join (from lines where not_backported is not null) using (source, product, line)
order by all
