-- The warnings by which faults of $product in $source may be unseen, and so help it to pass. They
-- concern a subject that started on $started_on, if it has a start, and is judged on $as_of.
-- Input: current_warnings.
select kind, message,
    message in (select message from current_warnings) as is_current,
    is_left_out and kind <> 'stray_date' as hides_faults,
    case kind
        when 'stray_date' then not is_left_out and first_day < $as_of::date + 7
        else hides_faults and coalesce(last_day >= $as_of::date - 25, true)  -- a Thursday of the four
    end as spoils_rate
from data_warnings
where source = $source and coalesce(product = $product, true)
    and (kind in ('gap', 'cap', 'stray_date', 'changed_faults', 'changed_severities')
        or kind = 'changed_versions' and $goes_by_version)
    and coalesce(last_day >= $started_on::date, true)
    and coalesce(last_day is null or first_day < $as_of::date + 7, true)
order by kind, first_day
