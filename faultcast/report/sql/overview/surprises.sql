-- Each release's latest surprise. A shortfall of a few faults is a holiday, and no news.
select source, product, release, week_start, direction, faults, lower_95, upper_95
from surprises
where direction = 'above' or lower_95 - faults >= 5
qualify week_start = max(week_start) over (partition by source, product, release)
order by direction, faults - upper_95 desc, source, product, release
