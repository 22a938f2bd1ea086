select source, product, bool_or(is_simulated) as is_simulated, sum(faults) as faults,
    exists (
        from runs where step = 'backtest' and coalesce(runs.source = releases.source, true)
    ) as is_backtested
from releases
where {page}
group by source, product
