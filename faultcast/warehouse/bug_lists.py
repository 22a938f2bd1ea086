"""The bugs behind a count. A count and its list read the same relation of `sql/lists/`."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from faultcast.warehouse.queries import literal, query

# A relation may name those after it.
_RELATIONS = ("planned_items", "planned_bugs", "target_histories", "missing_fixes", "bug_states")

BUG_ORDER = "is_severe is not true, opened_at, bug_id"  # the severe, and then the oldest

Why = Literal["affects", "planned"]


def with_relations(sql: str, as_of: date | str | None) -> str:
    """Fills in `{bug_states}` and the other relations, and `$as_of`: their day, or None for now."""
    for name in _RELATIONS:
        sql = sql.replace(f"{{{name}}}", f"(\n{query('lists/' + name)})")
    return sql.replace("$as_of", literal(as_of) if as_of else "null")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which bugs to list: at most one of a release, a line and a target, and what narrows them.

    A bug *affects* the release that it is counted under, and that release's line. It is *planned*
    for the subject if one of its targets is. `spellings` are the names that the release and its
    pre-releases have in `bug_targets`. `lacking` takes the fixed faults that the release or the
    line lacks, in place of both.
    """

    source: str | None = None
    product: str | None = None
    release: str | None = None
    spellings: tuple[str, ...] = ()
    line: str | None = None
    target: str | None = None
    component: str | None = None
    why: Why | None = None
    only_open: bool = False
    only_severe: bool = False
    all_types: bool = False
    lacking: bool = False

    @property
    def counts_plans(self) -> bool:
        named = (self.release, self.line, self.target) != (None, None, None)
        return named and not self.lacking and self.why != "affects"

    def sql(self, as_of: str | None, *, of_unknown_plans: bool = False) -> tuple[str, list[object]]:
        """The query of the list, and its parameters.

        `of_unknown_plans` lists instead the bugs that may belong, since their targets are unknown.
        """
        params: list[object] = []

        def given(value: object) -> str:
            params.append(value)
            return f"${len(params)}"

        affects, is_planned = "true", "false"
        if self.release is not None:
            affects = f"release = {given(self.release)}"
            is_planned = f"list_contains({given([self.release, *self.spellings])}, release)"
        elif self.line is not None:
            affects = is_planned = f"line = {given(self.line)}"
        elif self.target is not None:
            affects, is_planned = "false", f"target = {given(self.target)}"

        if self.lacking:
            relation = "lacking_backports" if self.release is None else "{missing_fixes}"
            key = "source, product, bug_id"
            belongs = f"({key}) in (select {key} from {relation} where {affects})"
        elif self.why == "planned":
            belongs = "planned_for is not null"
        else:
            belongs = "(affects or planned_for is not null)"
        conditions = [f"has_unknown_targets and not {belongs}" if of_unknown_plans else belongs]
        columns = {"source": self.source, "product": self.product, "component": self.component}
        conditions += [f"{name} = {given(it)}" for name, it in columns.items() if it is not None]
        conditions += self._kinds()
        template = query("lists/selected_bugs")
        for name, text in {
            "bug_order": BUG_ORDER,
            "affects": affects,
            "is_planned": is_planned,
            "plans_count": str(self.counts_plans),
            "conditions": " and ".join(conditions),
        }.items():
            template = template.replace(f"{{{name}}}", text)
        return with_relations(template, as_of), params

    def _kinds(self) -> list[str]:
        """Among open bugs a fault goes by its type, since how it will be resolved is not known."""
        kinds = ["counts_as_open"] if self.only_open else []
        if self.only_severe:
            kinds.append("is_severe")
        if self.all_types:
            return [*kinds, "moved_to is null and not_fault_reason is distinct from 'hidden'"]
        return [*kinds, "is_fault_type" if self.only_open else "is_fault"]
