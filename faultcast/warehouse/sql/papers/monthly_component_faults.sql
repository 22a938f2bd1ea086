-- One row per product, with lists of its faults by month and component, over the whole months in
-- which all its bugs are held. A month without faults is listed once, with no component.
with spans as (
    select source, product,
        coalesce(known_from, '-infinity') as known_from,
        -- As in known_spans, a named day is taken on trust for an export.
        case basis
            when 'export' then coalesce($as_of::timestamp, known_until)
            else least($as_of::timestamp, known_until)
        end as known_until
    from coverage
    where release is null
),

counts as (
    select source, product, coalesce(component, 'unspecified') as component,
        date_trunc('month', opened_at) as month, count(*) as faults
    from bugs
    where is_fault and not is_migrated
    group by all
),

calendar as (
    select source, product,
        unnest(range(first_month, last_known, interval 1 month)) as month
    from (select source, product, min(month) as first_month from counts group by all)
    join (select source, product, max(known_until) as last_known from spans group by all)
        using (source, product)
),

-- Spans may meet or overlap within a month. It is whole if neither its first moment nor the end
-- of a span within it is left uncovered.
moments as (
    select source, product, month, month as moment from calendar
    union
    select source, product, month, known_until
    from calendar
    join spans using (source, product)
    where date_trunc('month', known_until) = month
),

uncovered as (
    select source, product, month
    from moments
    anti join spans
        on spans.source = moments.source and spans.product = moments.product
        and known_from <= moment and moment < known_until
),

whole_months as (
    from calendar
    anti join uncovered using (source, product, month)
    where not exists (
        from data_warnings missing
        where is_left_out and kind in ('gap', 'changed_faults')
            and missing.source = calendar.source and missing.product = calendar.product
            and first_day < month + interval 1 month and coalesce(last_day >= month, true)
    )
)

select source, product,
    list(month::date order by month, component) filter (month is not null) as months,
    list(component order by month, component) filter (month is not null) as components,
    list(coalesce(faults, 0) order by month, component) filter (month is not null) as faults
from (select distinct source, product from releases)
left join whole_months using (source, product)
left join counts using (source, product, month)
group by source, product
order by source, product
