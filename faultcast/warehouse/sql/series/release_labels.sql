-- The versions or milestones that give bugs their releases. Inputs: raw_bugs, source_rules.
with labels as (
    select distinct source, product, if(release_by = 'version', version, milestone) as label
    from raw_bugs
    join source_rules using (source)
    where release_by <> 'window'
)

-- An early import may have left "1.0, 1.1" in one piece, of which the first is the release.
from labels
union
select source, product, split_part(label, ', ', 1)
from labels
