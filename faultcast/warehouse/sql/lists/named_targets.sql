-- Each milestone, fix version and sprint of each bug, placeholders too. Input: product_bugs.
select source, product, bug_id,
    unnest(list_distinct(list_concat(
        if(fix_versions is null, milestones, list_append(fix_versions, milestone)), planned_for
    ))) as target
from product_bugs
