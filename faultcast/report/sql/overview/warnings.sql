select source, product, kind, message
from {current_warnings}
order by kind <> 'not_followed', source, product, kind, first_day
