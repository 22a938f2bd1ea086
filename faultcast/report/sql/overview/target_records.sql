-- How each source's forecasts for targets fared, under the names that the verdicts use.
select source, cases as past_forecasts, exp(error) as past_error_factor,
    coverage_80 as past_coverage_80
from target_scores
where method = 'faultcast' and horizon_weeks = 4
