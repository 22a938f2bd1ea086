-- Each source's verdicts as they stood before the last analysis that changed any of them.
with earlier as (
    from line_verdicts_history
    qualify analysed_at < max(analysed_at) over (partition by source)
)

select *, max(analysed_at) over (partition by source) as compared_with
from earlier
qualify analysed_at = max(analysed_at) over (partition by source, product, line)
    and as_of = max(as_of) over (partition by source, product)
order by source, product, line
