-- Each source's answers as they stood before the last analysis that changed any of them.
with recorded as (
    select source, product, line, as_of, analysed_at, stage, newest_release, expected_faults,
        open_faults, open_severe_faults, plan_status, maintain_until
    from line_verdicts_history
    union all by name
    select source, product, as_of, analysed_at, expected_faults, open_faults, open_severe_faults,
        severe_bugs
    from product_verdicts_history
    union all by name
    select source, product, target, as_of, analysed_at, stage, due_on, open_items,
        open_severe_faults, severe_bugs
    from targets_history
),

earlier as (
    from recorded
    qualify analysed_at < max(analysed_at) over (partition by source)
)

select *, max(analysed_at) over (partition by source) as compared_with
from earlier
qualify analysed_at = max(analysed_at) over (partition by source, product, line, target)
    and as_of = max(as_of) over (partition by source, product)
order by source, product, line, target
