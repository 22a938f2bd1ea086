select source, product, horizon_weeks, method, count(*) as cases,
    round(exp(avg(abs(ln(1 + median) - ln(1 + actual)))), 4) as miss_factor,
    avg((actual between lower_80 and upper_80)::int) as coverage_80
from backtests
where {page}
    and method in ('faultcast', 'best_curve', 'recent_rate', 'damped_smoothing', 'product_share')
group by source, product, horizon_weeks, method
order by method <> 'faultcast', method, horizon_weeks
