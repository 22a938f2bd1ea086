"""`faultcast forget`."""

import sys
from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import print_paragraph
from faultcast.config import Config
from faultcast.config.sources import TrackerSource
from faultcast.errors import FaultcastError
from faultcast.tasks.forget import Forgetting, forget, plan_forgetting
from faultcast.warehouse.store import Warehouse


def command(
    source: str | None = None,
    *,
    product: str | None = None,
    yes: Annotated[bool, Parameter(name=["--yes", "-y"], negative="")] = False,
    common: Common = DEFAULTS,
) -> None:
    """Remove a source or product from the warehouse, after saying what will go.

    Parameters
    ----------
    source
        The source, as `faultcast status` names it. All of it goes, unless a product is named.
    product
        The one product to remove.
    yes
        Do not ask.
    """
    config = common.load()
    warehouse = Warehouse(config.warehouse)
    plan = plan_forgetting(warehouse, source, product)
    _print_plan(plan, config)
    if not yes:
        _confirm()
    forget(warehouse, config, plan.source, plan.product)
    print("Removed. Run `faultcast analyze` and `faultcast report` to bring the rest up to date.")


def _print_plan(plan: Forgetting, config: Config) -> None:
    what = f"the product {plan.product} of" if plan.product else "the source"
    print_paragraph(f"This will remove {what} {plan.source}:")
    for product, bugs in plan.bugs_by_product.items():
        print_paragraph(f"{product}: {bugs:,} bugs", indent=2)
    rows = sum(plan.rows.values())
    print_paragraph(f"{rows:,} rows in all, from {len(plan.rows)} tables", indent=2)
    if plan.rows.get("forecasts"):
        print_paragraph("The record of its past forecasts goes too, and cannot be made again.")
    if _is_still_pulled(plan, config):
        print_paragraph("It is still in the configuration, so the next pull will bring it back.")


def _is_still_pulled(plan: Forgetting, config: Config) -> bool:
    settings = config.sources.get(plan.source)
    if not isinstance(settings, TrackerSource):
        return False
    return not plan.product or plan.product.casefold() in map(str.casefold, settings.products)


def _confirm() -> None:
    if not sys.stdin or not sys.stdin.isatty():
        raise FaultcastError("Nothing was removed. To go ahead, run it again with --yes.")
    try:
        answer = input("Remove it? [y/N] ")
    except EOFError:
        answer = ""
    if answer.strip().lower() not in ("y", "yes"):
        raise FaultcastError("Nothing was removed.")
