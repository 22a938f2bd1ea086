-- Each bug with its line, and whether it is open: now, or on the day of an --as-of.
-- A closed bug without a resolved time was closed by its last change at the latest.
select bugs.*, line,
    case
        when coalesce(is_open, false) then null
        when is_open is null then resolved_at
        else coalesce(resolved_at, changed_at)
    end as closed_at,
    case
        when $as_of::timestamp is null then coalesce(is_open, closed_at is null)
        else coalesce(closed_at >= $as_of::timestamp, true)
    end as counts_as_open
from bugs
join releases using (source, product, release)
where opened_at < coalesce($as_of::timestamp, 'infinity')
