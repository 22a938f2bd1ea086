"""Each command with its options: from what `--help` shows."""

import inspect
from collections.abc import Iterable

from cyclopts import Argument

from faultcast.cli.app import COMMANDS, build_app
from tools.reference.markdown import link_to, page, table

_INTRODUCTION = """\
`faultcast COMMAND --help` prints the same. Results go to standard output, and progress and warnings
to standard error. An error exits with 1."""

_SHARED = ("--config", "--warehouse")


def commands_page() -> str:
    app = build_app()
    contents = [(link_to(name), summary) for name, summary in COMMANDS.items()]
    sections = []
    shared: dict[str, Argument] = {}
    for name in COMMANDS:
        everything = app[name].assemble_argument_collection(parse_docstring=True)
        arguments = [each for each in everything if each.show]
        shared |= {each.name: each for each in arguments if each.name in _SHARED}
        own = [each for each in arguments if each.name not in _SHARED]
        description = (inspect.getdoc(app[name].default_command) or "").partition("\nParameters\n")
        usage = " ".join(["faultcast", name, *filter(None, map(_in_usage, own))])
        sections += [f"## {name}", f"    {usage}", description[0].strip(), _options(own)]
    return page(
        "Commands",
        *(_INTRODUCTION, table(("Command", "Does"), contents)),
        *("Every command that uses a warehouse takes these:", _options(shared.values())),
        *sections,
    )


def _in_usage(argument: Argument) -> str | None:
    if argument.is_positional_only():
        return argument.name if argument.required else f"[{argument.name}]"
    return _spelt(argument) if argument.required else None


def _options(arguments: Iterable[Argument]) -> str:
    return table(("Option", "Meaning"), [(_names(each), _meaning(each)) for each in arguments])


def _names(argument: Argument) -> str:
    """A flag that is off unless it is given has no use for its opposite."""
    has_opposite = _is_flag(argument) and argument.field_info.default is not False
    names = [_spelt(argument), *(argument.negatives if has_opposite else ())]
    return ", ".join(f"`{name}`" for name in names)


def _spelt(argument: Argument) -> str:
    if _is_flag(argument) or argument.is_positional_only():
        return argument.name
    return f"{argument.name} {'|'.join(argument.get_choices() or ['VALUE'])}"


def _is_flag(argument: Argument) -> bool:
    return argument.hint in (bool, bool | None)


def _meaning(argument: Argument) -> str:
    default = argument.field_info.default
    parts = [argument.parameter.help or ""]
    if default and not argument.required:
        parts.append(f"Default: `{default}`.")
    parts += [f"Variable: `{name}`." for name in argument.parameter.env_var or ()]
    return " ".join(parts)
