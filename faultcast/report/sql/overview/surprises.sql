select source, product, release, week_start, direction, faults, lower_95, upper_95
from surprises
qualify week_start = max(week_start) over (partition by source, product, release)
order by direction, faults - upper_95 desc, source, product, release
