from faultcast.demo.project import Product, simulate
from faultcast.demo.shipping import shipped_releases, with_releases
from tests.support.trackers import NOW

PRODUCT = Product("Widget", 3, 26, 600, 4)


def test_bugs_name_patch_releases_and_are_fixed_in_one_still_to_ship():
    bugs = with_releases(simulate([PRODUCT], NOW), [PRODUCT], NOW)
    shipped = shipped_releases(PRODUCT, NOW.date())
    assert {bug.version for bug in bugs} - set(shipped) == {"trunk", "1.2.0"}
    assert {"1.0.1", "1.1.1"} <= {bug.version for bug in bugs} & {bug.milestone for bug in bugs}
    for bug in bugs:
        if bug.milestone in shipped:
            assert bug.resolution == "FIXED"
            assert bug.changed_at.date() < shipped[bug.milestone]
