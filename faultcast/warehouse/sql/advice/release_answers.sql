-- Each release named $release, live or not, in $product and $source if they are given.
select
    source, product, release, releases.line, releases.stage, releases.stage_basis, superseded_by,
    fixes_missing, severe_fixes_missing, releases.is_simulated, releases.last_fault_on,
    lines.stage as line_stage, next_line,
    verdicts.summary, verdicts.as_of,
    line_verdicts.summary as line_summary
from releases
left join verdicts using (source, product, release)
left join lines using (source, product, line)
left join line_verdicts using (source, product, line)
where release = $release
    and product = coalesce($product::varchar, product)
    and source = coalesce($source::varchar, source)
order by source, product
