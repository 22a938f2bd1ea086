select source, product, line, lines.stage, lines.stage_basis, released_on, lines.newest_release,
    newest_released_on, next_line, started_on, is_live, lines.is_simulated, last_fault_on,
    if(is_live, date_trunc('week', known_until)::date, null) as last_week, bugs, faults, lines.status, lines.reason,
    lines.effort_basis, effort_note, findings, track_record,
    line_verdicts.reason as forecast_reason
from lines
left join line_verdicts using (source, product, line)
where {page}
