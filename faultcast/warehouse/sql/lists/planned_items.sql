-- Each bug and target, for the bugs that `faultcast bugs --all-types` lists.
select bugs.* exclude (release), target, counts_as_open
from {planned_bugs}
join bugs using (source, product, bug_id)
where target is not null and moved_to is null and not_fault_reason is distinct from 'hidden'
