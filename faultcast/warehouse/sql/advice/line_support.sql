-- For each line of $source: what the release dates say of its support.
with own as (
    from lines where source = $source
),

-- Of each line that a newer one has replaced by the dates: when that was. A line that has only
-- previews is nobody's `next_line`. A higher number that was finished a year before this line began
-- is of an earlier numbering, and replaces nothing.
replaced as (
    select own.product, own.line, min(newer.released_on) as replaced_on
    from own
    join own as newer
        on newer.product = own.product
        and newer.family is not distinct from own.family
        and newer.line_order > own.line_order
    where newer.released_on is not null
        and coalesce(
            greatest(newer.released_on, newer.newest_released_on) + 365 > own.released_on, true
        )
        and (newer.product, newer.line) in (select product, next_line from own)
    group by all
),

-- A window holds no patches, and the last patch of a line with an inferred stage has no date.
dated as (
    select product, line, family, stage, replaced_on,
        stage_basis = 'inferred' or (stage in ('older', 'never_shipped') and replaced_on is null)
            as is_stage_inferred,
        if(is_window or is_stage_inferred, null, newest_released_on) as last_patched_on,
        max(known_until) over (partition by product)::date as today
    from own
    left join replaced using (product, line)
),

-- The last five lines that were replaced a year ago or more: a later one may have patches to come.
habits as (
    select product, family,
        list(greatest(last_patched_on - replaced_on, 0) // 7 order by replaced_on desc, line)[:5]
            as patched_weeks
    from dated
    where stage = 'older' and last_patched_on is not null and replaced_on + 365 <= today
    group by all
)

select dated.product, line, is_stage_inferred, last_patched_on,
    coalesce(patched_weeks, []) as patched_weeks
from dated
left join habits on habits.product = dated.product and habits.family is not distinct from dated.family
order by all
