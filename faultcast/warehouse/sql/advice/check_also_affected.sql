-- A fault counts under its first affected version. These are the open ones that name the subject
-- $name of $product in $source too, and count under another.
select
    count(distinct bug_id) as faults,
    count(distinct bug_id) filter (is_severe) as severe_faults
from releases own
join bug_versions using (source, product)
join bugs using (source, product, bug_id)
join releases counted_in
    on (counted_in.source, counted_in.product, counted_in.release)
        = (bugs.source, bugs.product, bugs.release)
where own.source = $source and own.product = $product and own.{unit} = $name
    and relation = 'affects' and bug_versions.version = own.release
    and is_fault_type and is_open and counted_in.{unit} is distinct from own.{unit}
