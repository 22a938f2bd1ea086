select source, product, release, model, week, columns('probability')
from transition_probabilities
where {page}
order by model, week
