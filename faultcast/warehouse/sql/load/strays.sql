-- The last few bugs of an imported source, where they follow a silence far longer than any among
-- the hundred bugs before them. A pull has the tracker's own dates. Input: latest_bugs.
with latest as (
    select source, max_by((opened_at::date, coalesce(bug_key, bug_id)), opened_at, 100) as bugs
    from latest_bugs
    semi join (select source from coverage group by all having bool_and(basis = 'export'))
        using (source)
    group by all
),

spaced as (
    select source, bug[1] as day, bug[2] as name,
        row_number() over newest_first as place,
        lead(day) over newest_first as day_before,
        day - day_before as silence
    from (select source, unnest(bugs) as bug from latest)
    window newest_first as (partition by source order by bug[1] desc, bug[2] desc)
),

judged as (
    select *,
        list(name || ' (' || day || ')') over (partition by source order by place) as bugs,
        max(silence) over earlier as longest,
        count(silence) over lately as earlier_bugs,
        sum(silence) over lately as earlier_days
    from spaced
    window earlier as (
        partition by source order by place rows between 1 following and unbounded following
    ),
    -- The pace is that of the last twenty, since a product may have been far busier before.
    lately as (partition by source order by place rows between 1 following and 20 following)
)

select source, day as first_day, day_before, bugs
from judged
where place <= $most_bugs
    and earlier_bugs >= $fewest_bugs_missed
    and silence > greatest($fewest_days, $times_the_longest * longest)
    and silence * earlier_bugs / greatest(28, earlier_days) >= $fewest_bugs_missed
qualify place = max(place) over (partition by source)
order by source
