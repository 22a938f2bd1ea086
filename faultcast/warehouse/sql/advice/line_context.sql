-- For each live line of a source: its stage, what is open, its plan, and its replaced releases.
-- Input: forecast_subjects.
with live as (
    select number, source, product, line, as_of from forecast_subjects where is_live
),

replaced as (
    select number,
        list(
            struct_pack(release, superseded_by, fixes_missing, severe_fixes_missing)
            order by release
        ) as releases
    from releases
    join live using (source, product, line)
    where stage = 'superseded'
    group by all
),

newest_lines as (
    select source, product, family, arg_max(line, line_order) as newest_line
    from lines
    where stage = 'current'
    group by all
)

select
    number, live.source, live.product, line, live.as_of, lines.status, lines.reason, stage,
    stage_basis, newest_release, newest_released_on, coalesce(newest_line, next_line) as newest_line,
    faults, is_simulated, is_window, lines.effort_basis, not_backported, severe_not_backported,
    open_faults, open_severe_faults, open_unrated_faults, backlogs.summary as backlog_summary,
    maintain_until, line_plans.status as plan_status, effort_share,
    line_plans as plan,
    coalesce(replaced.releases, []) as replaced_releases
from live
join lines using (source, product, line)
left join backlogs using (source, product, line)
left join line_plans using (source, product, line)
left join replaced using (number)
left join newest_lines
    on newest_lines.source = live.source
    and newest_lines.product = live.product
    and newest_lines.family is not distinct from lines.family
order by number
