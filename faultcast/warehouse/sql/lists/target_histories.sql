-- The products whose history tells what was planned for what, and from when it does. A file in
-- which no target ever changes has left that field out.
select source, product, whole_from
from change_coverage
where whole_from is not null
    and (basis <> 'file' or source in (select source from bug_changes where field = 'target'))
