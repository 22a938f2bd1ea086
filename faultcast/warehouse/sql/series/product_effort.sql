-- Whether each product's effort is logged or assumed, and why. Hours count in the week in which
-- their fault was resolved: an export does not say when they were worked.
with faults as (
    select source, product, is_fault,
        if(is_fault and logged_hours > 0, logged_hours, null) as hours,
        coalesce(resolved_at, if($use_changed_time and not is_open, changed_at, null))
            < coalesce($as_of::timestamp, 'infinity') as is_resolved
    from bugs
),

counted as (
    select source, product,
        count(*) filter (is_fault and is_resolved) as resolved,
        count(hours) filter (is_resolved) as with_hours,
        count(hours) filter ($as_of is null) as with_hours_at_all,
        avg(hours) filter (is_resolved) as mean_hours
    from faults
    group by all
),

judged as (
    select *,
        with_hours >= $least_logged_share * resolved as is_enough,
        with_hours > 0 and ($basis = 'logged' or $basis = 'auto' and is_enough) as is_logged,
        format('{:,} of {:,} resolved faults', with_hours, resolved) as share
    from counted
)

select source, product, mean_hours,
    if(is_logged, 'logged', 'assumed') as effort_basis,
    case
        when with_hours = 0 and with_hours_at_all > 0 then
            'Effort is assumed: no fault with logged hours has a resolved time to date them by.'
        when with_hours = 0 and $basis = 'logged' then
            'Effort is assumed: no resolved fault has logged hours.'
        when with_hours = 0 then null
        when $basis = 'assumed' then
            'Effort is assumed, as configured, though ' || share || ' have logged hours.'
        when not is_logged then
            'Effort is assumed: only ' || share || ' have logged hours, too few to stand for all.'
        when with_hours = resolved then 'Effort is logged: every resolved fault has hours.'
        when is_enough then
            'Effort is logged: ' || share || ' have hours, and the others count as their mean.'
        else
            'Effort is logged, as configured, but only ' || share || ' have hours: too few to '
            || 'stand for all. The others count as their mean.'
    end as effort_note
from judged
