select source, product, release, line, stage, stage_basis, released_on, superseded_by,
    fixes_missing, severe_fixes_missing, started_on, start_basis, is_live, is_simulated,
    last_fault_on, if(is_live, date_trunc('week', known_until)::date, null) as last_week, bugs, faults, earlier_faults,
    releases.status, releases.reason, releases.effort_basis, effort_note, summary, track_record,
    verdicts.reason as forecast_reason, is_whole_product
from releases
left join verdicts using (source, product, release)
where {page}
