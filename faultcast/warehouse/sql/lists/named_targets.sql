-- Each milestone and fix version of each bug, placeholders too. Input: product_bugs.
select source, product, bug_id,
    unnest(list_distinct(if(fix_versions is null, milestones, list_append(fix_versions, milestone))))
        as target
from product_bugs
