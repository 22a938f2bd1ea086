-- The line of each version that has one. Inputs: version_releases, release_stages.
select source, product, version, line, family, line_rank
from version_releases
join (select * rename (unit as release) from release_stages) using (source, product, release)
where line_rank is not null
