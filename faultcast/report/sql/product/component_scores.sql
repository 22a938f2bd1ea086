select source, product, cases, error_ratio, coverage_80
from component_scores
join (select distinct source, product from component_forecasts) using (source)
where {page}
    and method = 'faultcast' and horizon_weeks = 13
