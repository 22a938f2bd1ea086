select source, product, release, is_simulated, is_rolling, faults, verdicts.* exclude (
    source, product, release, rising_components
), rising_components::varchar[] as rising_components
from verdicts
join releases using (source, product, release)
order by is_rolling, expected_faults desc nulls last, faults desc, source, product, release
