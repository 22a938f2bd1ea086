-- When the last analysis ended, and whether bugs have changed since.
select
    max(finished_at) filter (step = 'analyze') as analysed_at,
    max(finished_at) filter (step in ('ingest', 'backfill', 'import') and changed > 0)
        > analysed_at as is_outdated
from runs
