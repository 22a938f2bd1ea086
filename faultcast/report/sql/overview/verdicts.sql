-- Each product's verdict, where its backlog is heading, and how many of its faults are in no line.
with recent as (
    select source, product,
        sum(weekly_faults.faults) filter (line is null) / nullif(sum(weekly_faults.faults), 0)
            as share_outside_lines
    from weekly_faults
    join releases using (source, product, release)
    where is_complete and (date_trunc('week', known_until)::date - week_start) // 7 <= 26
    group by all
)

select product_verdicts.*, backlogs.trend as backlog_trend, share_outside_lines
from product_verdicts
left join (from backlogs where line is null) as backlogs using (source, product)
left join recent using (source, product)
order by source, product
