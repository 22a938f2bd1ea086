-- For each line in its first 26 weeks: its faults in each whole week since it shipped, and those of
-- up to three lines before it at the same ages. Its missing weeks are left out of every line, and an
-- earlier line that lacks one of the other weeks is left out whole.
with shipped as (
    select source, product, line, family, line_order, released_on, known_until, is_window,
        lead(released_on) over (partition by source, product, family order by line_order)
            as next_released_on
    from lines
    where stage in ('current', 'older') and released_on is not null
),

weeks as (
    select source, product, line, (week_start - released_on) // 7 + 1 as age, faults
    from weekly_line_faults
    join shipped using (source, product, line)
    where is_complete and not is_missing and week_start >= released_on and age <= 26
        -- A window gets no faults once the next has begun.
        and not (is_window and coalesce(week_start + 7 > next_released_on, false))
),

new_weeks as (
    select source, product, line, age, count(*) over (partition by source, product, line) as ages
    from weeks
    join shipped using (source, product, line)
    where known_until::date < released_on + 27 * 7
    qualify ages >= 4
),

pairs as (
    select own.source, own.product, own.line, other.line as compared_line,
        row_number() over (
            partition by own.source, own.product, own.line order by other.line_order desc
        ) - 1 as lines_back
    from shipped own
    join shipped other using (source, product)
    where own.family is not distinct from other.family
        and other.line_order <= own.line_order and other.released_on <= own.released_on
    qualify lines_back <= 3
),

compared as (
    select source, product, line, compared_line, lines_back, age, faults
    from new_weeks
    join pairs using (source, product, line)
    join (select * rename (line as compared_line) from weeks)
        using (source, product, compared_line, age)
    qualify count(*) over (partition by source, product, line, compared_line) = ages
)

from compared
qualify max(lines_back) over (partition by source, product, line) > 0
