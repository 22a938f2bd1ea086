-- The stretches without a bug that an imported product's rate on both sides makes hard to believe.
-- A pull is whole by itself, so what one covers is no gap. Inputs: bugs_by_day, latest_bugs.
with neighbours as (
    select source, product, day,
        lead(day) over by_day as next_day,
        lead(number) over by_day - number as ids_skipped,
        number - min(number) over (by_day range between interval 181 days preceding and current row)
            as ids_before,
        sum(bugs) over (by_day range between interval 181 days preceding and current row)
            as bugs_before,
        sum(bugs) over (by_day range between current row and interval 181 days following)
            as bugs_from_here,
        min(day) over (partition by source, product) as first_day,
        max(day) over (partition by source, product) as last_day
    from bugs_by_day
    semi join (from coverage where basis = 'export') using (source, product)
    window by_day as (partition by source, product order by day)
),

-- Each side's rate is taken over half a year, or over as much as is held, but four weeks at least.
sides as (
    select source, product, day, next_day, bugs_before, ids_skipped, ids_before,
        lead(bugs_from_here) over (partition by source, product order by day) as bugs_after,
        greatest(28, least(182, day - first_day + 1)) as days_before,
        greatest(28, least(182, last_day - next_day + 1)) as days_after
    from neighbours
),

silences as (
    select source, product, day + 1 as first_day, next_day - 1 as last_day,
        ((next_day - day) // 4)::integer as quarter
    from sides
    where (
            next_day - day > $fewest_days
            or next_day - day > $fewest_days_with_ids
                and ids_before > 0 and ids_skipped >= 0.6 * (next_day - day) * ids_before / days_before
        )
        and least(bugs_before, bugs_after) >= $fewest_bugs_beside
        and (next_day - day) * least(bugs_before / days_before, bugs_after / days_after)
            >= $fewest_bugs_missed
),

-- A file that has the product, and other bugs from the middle of its silence, did not skip that time.
spanned_by_a_file as (
    select silences.source, silences.product, first_day
    from silences
    join (select distinct source, product, loaded_from from latest_bugs) files using (source, product)
    semi join latest_bugs
        on latest_bugs.source = silences.source
        and latest_bugs.loaded_from = files.loaded_from
        and latest_bugs.opened_at::date between first_day + quarter and last_day - quarter
)

select source, product, first_day, last_day
from silences
anti join spanned_by_a_file using (source, product, first_day)
anti join coverage
    on coverage.source = silences.source
    and coverage.product = silences.product
    and coverage.basis <> 'export'
    and coverage.release is null
    and coalesce(coverage.known_from, '-infinity') <= first_day
    and coverage.known_until > last_day
order by source, product, first_day
