-- Which bugs are planned for what, and whether they are open: now, or on the day of an --as-of.
-- Every count and list of planned bugs reads this relation alone.
-- A bug whose targets are not known has one row without a target. That is every bug of a product
-- that uses targets, on a day before its history is whole.
select source, product, bug_id, counts_as_open, target, bug_targets.release, bug_targets.line
from {bug_states}
join bug_targets using (source, product, bug_id)
where $as_of::timestamp is null
union all
select source, product, bug_id, was_open, target, release, line
from past_bug_targets
where $as_of::timestamp is not null
union all
select source, product, bug_id, counts_as_open, null, null, null
from {bug_states}
semi join bug_targets using (source, product)
anti join (from {target_histories} where whole_from <= $as_of::timestamp) using (source, product)
where $as_of::timestamp is not null
