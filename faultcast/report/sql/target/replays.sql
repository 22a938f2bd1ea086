-- After an --as-of, what came later is left out.
select source, product, target, as_of, method, median, lower_80, upper_80, actual
from target_backtests
where {page} and horizon_weeks = 4 and as_of + 28 <= coalesce($as_of::date, 'infinity')
order by as_of, method
