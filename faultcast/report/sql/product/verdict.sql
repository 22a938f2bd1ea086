-- What is open has a section of its own.
select source, product, reason, track_record,
    concat_ws(' ', findings ->> 'faults', findings ->> 'surprise') as summary
from product_verdicts
where {page}
