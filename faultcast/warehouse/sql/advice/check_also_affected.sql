-- A fault counts under its first affected version. These are the open ones that name the subject
-- $name of $product in $source too, and count under another.
select distinct bug_id, is_severe
from releases own
join bug_versions using (source, product)
join {{bug_states}} bugs using (source, product, bug_id)
where own.source = $source and own.product = $product and own.{unit} = $name
    and relation = 'affects' and bug_versions.version = own.release
    and is_fault_type and counts_as_open and bugs.{unit} is distinct from own.{unit}
