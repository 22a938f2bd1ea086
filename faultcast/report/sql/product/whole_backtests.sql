select source, product, as_of, median, lower_80, upper_80, actual
from product_backtests
where {page}
    and method = 'faultcast' and horizon_weeks = 26
order by as_of
