"""The short Python program that repeats a result."""

from typing import Any

from voterviz.experiments.catalogue import EXPERIMENTS
from voterviz.experiments.result import Result
from voterviz.networks.registry import OWN, is_made, title_of

VERBS = {"exit": "exit_probability"}  # where the API's name differs from the command's
_WIDTH = 80


def snippet(result: Result) -> str:
    """A program that gives the same numbers. It names only the settings that are not defaults."""
    defaults = EXPERIMENTS[result.kind].settings()
    settings = dict(result.settings)
    network = settings.pop("network", None)
    keywords = {name: value for name, value in settings.items() if value != getattr(defaults, name)}
    arguments, comments = [], []
    if network == OWN:
        keywords = dict([("file", result.network_name), *result.read_options.items()]) | keywords
        comments.append("# Give the path of your network's file, or a networkx.Graph in its place.")
    elif isinstance(network, list) and any(map(is_made, network)):
        functions = _function_names(network)
        items = [
            f"{{{_literal(title_of(own))}: {functions[own]}}}" if is_made(own) else _literal(own)
            for own in network
        ]
        arguments.append(items[0] if len(items) == 1 else f"[{', '.join(items)}]")
        keywords = dict([*result.read_options.items()]) | keywords
        comments += [
            f"# Define {name}(size, seed) first. A result does not keep your function."
            for name in functions.values()
        ]
    elif network is not None:
        arguments.append(_literal(network))
    if not result.complete and result.kind == "run" and settings.get("max_time"):
        comments.append("# The run was saved before it had finished. For more, raise max_time.")
    elif not result.complete:
        comments.append("# The result was saved before it had finished; this runs to the end.")
    arguments += [f"{name}={_literal(value)}" for name, value in keywords.items()]

    opening = f"result = voterviz.{VERBS.get(result.kind, result.kind)}("
    call = opening + ", ".join(arguments) + ")"
    if len(call) > _WIDTH:
        call = "\n".join([opening, *(f"    {argument}," for argument in arguments), ")"])
    return "\n".join(["import voterviz", "", *comments, call, "print(result)", ""])


def _function_names(networks: list[str]) -> dict[str, str]:
    made = list(filter(is_made, networks))
    if len(made) == 1:
        return {made[0]: "make_network"}
    return {own: f"make_network_{number}" for number, own in enumerate(made, 1)}


def _literal(value: Any) -> str:
    r"""Python source for a value; ``repr`` escapes whatever a name may hold.

    >>> print(_literal(["mr", 'a"b\n', 200000, 2.5]))
    ["mr", 'a"b\n', 200_000, 2.5]
    """
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str) and not {'"', "'"} & set(value):
        return f'"{repr(value)[1:-1]}"'
    return f"{value:_}" if isinstance(value, int) and value % 10_000 == 0 else repr(value)
