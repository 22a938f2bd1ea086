-- The faults that `releases.fixes_missing` counts.
select source, product, unnest(releases) as release, bug_id from lacking_fixes
