select targets.*, is_simulated,
    soon.open_at_origin, soon.median as expected_closed, soon.lower_80, soon.upper_80,
    due.open_at_origin - due.median as expected_left,
    due.open_at_origin - due.upper_80 as fewest_left, due.open_at_origin - due.lower_80 as most_left
from targets
join (select source, product, bool_or(is_simulated) as is_simulated from releases group by all)
    using (source, product)
left join (from target_forecasts where horizon_weeks = 4) soon using (source, product, target)
left join (from target_forecasts where is_due) due using (source, product, target)
where {page}
order by source, product, place
