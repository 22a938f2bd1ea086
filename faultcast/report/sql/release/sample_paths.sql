select source, product, release, quantity, model, path, week, value
from sample_paths
where {page}
order by quantity, model, path, week
