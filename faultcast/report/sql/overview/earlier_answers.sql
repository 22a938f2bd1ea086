-- Each source's answers as they stood before the last analysis that changed any of them.
with recorded as (
    select source, product, line, 'line' as unit, as_of, analysed_at, stage, newest_release,
        expected_faults, open_faults, open_severe_faults, plan_status, maintain_until
    from line_verdicts_history
    union all by name
    select source, product, release, 'release' as unit, as_of, analysed_at,
        median as expected_faults
    from forecasts_history
    semi join (from releases where line is null) using (source, product, release)
    where horizon_weeks = 26
    union all by name
    select source, product, 'product' as unit, as_of, analysed_at, open_at_origin as open_faults
    from backlog_forecasts_history
    where line is null and horizon_weeks = 13 and measure = 'open'
),

earlier as (
    from recorded
    qualify analysed_at < max(analysed_at) over (partition by source)
)

select *, max(analysed_at) over (partition by source) as compared_with
from earlier
qualify analysed_at = max(analysed_at) over (partition by source, product, unit, line, release)
    and as_of = max(as_of) over (partition by source, product)
order by source, product, line, release
