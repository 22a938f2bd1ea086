-- What holds for all the answers of $source: their track records, and what they rest on.
select
    coalesce(
        (select min(track_record) from line_verdicts where source = $source),
        (select min(track_record) from verdicts where source = $source)
    ) as forecast_record,
    (select min(track_record) from backlogs where source = $source and line is null)
        as backlog_record,
    (select min(track_record) from backlogs where source = $source and line is not null)
        as line_backlog_record,
    min(track_record) as plan_record,
    min(effort_rate) as effort_rate,
    min(late_effort_rate) as late_effort_rate,
    min(assumed) as assumed,
    list(distinct struct_pack(effort_basis, has_resolved_times)) as efforts,
    exists (from line_verdicts where source = $source) as has_lines,
    exists (
        from releases where source = $source and stage = 'superseded' and fixes_missing is not null
    ) as has_missing_fixes,
    exists (from line_verdicts where source = $source and stage_basis = 'inferred')
        as has_inferred_stages
from line_plans
where source = $source and threshold_days_per_week is not null
