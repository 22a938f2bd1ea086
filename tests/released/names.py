"""Every public name, one a line. Running this adds the new ones to names.txt, and removes none."""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import faultcast
from faultcast.cli.app import COMMANDS, build_app
from faultcast.config import Config
from faultcast.warehouse.tables import all_tables

RECORD = Path(__file__).with_name("names.txt")
FLOWS = ("nightly", "ingest", "backfill", "analyze", "backtest")


def public_names():
    schema = Config.model_json_schema()
    return {*_options(), *_keys(schema, schema["$defs"], ""), *_columns(), *_python(), *_flows()}


def released_names():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def _options():
    app = build_app()
    for command in COMMANDS:
        for argument in app[command].assemble_argument_collection():
            yield from (f"command {command} {name}" for name in argument.names if name != "*")


def _keys(schema, definitions, path):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rsplit("/", 1)[-1]]
    for choice in (*schema.get("oneOf", ()), *schema.get("anyOf", ())):
        yield from _keys(choice, definitions, path)
    for name, inner in schema.get("properties", {}).items():
        yield f"key {path}{name}"
        yield from _keys(inner, definitions, f"{path}{name}.")
    if isinstance(inner := schema.get("additionalProperties"), dict):
        yield from _keys(inner, definitions, f"{path}*.")


def _columns():
    for table in all_tables().values():
        yield from (f"column {table.name}.{each.name} {each.type}" for each in table.columns)


def _python():
    for name in faultcast.__all__:
        yield f"python {name}"
        thing = getattr(faultcast, name)
        if inspect.isfunction(thing):
            yield from _parameters(f"python {name}", thing)
        elif dataclasses.is_dataclass(thing):
            members = {*vars(thing), *(field.name for field in dataclasses.fields(thing))}
            for member in (member for member in members if not member.startswith("_")):
                yield f"python {name}.{member}"
                if inspect.isfunction(method := vars(thing).get(member)):
                    yield from _parameters(f"python {name}.{member}", method)


def _flows():
    for name in FLOWS:
        flow = getattr(import_module(f"faultcast.flows.{name}"), name)
        yield from _parameters(f"flow {name}.{name} {flow.name}", flow.fn)


def _parameters(prefix, function):
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{prefix} {each.name}" + f" at {at}" * (each.kind is not each.KEYWORD_ONLY)


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released_names() | public_names())) + "\n", encoding="utf-8")
