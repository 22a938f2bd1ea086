select source, product, release, as_of, method, median, actual
from backtests
where {page}
    and horizon_weeks = 26 and method in ('faultcast', 'best_curve')
order by method, release, as_of
