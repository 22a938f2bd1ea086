select source, product, line, compared_line, lines_back, age, faults
from {first_weeks}
where {page}
order by lines_back, age
