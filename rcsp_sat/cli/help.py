"""The layout of `--help`: commands by who uses them, flags by purpose, and examples."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

COMMANDS = {
    "Commands for planners": (
        "solve",
        "serve",
        "explain",
        "replan",
        "check",
        "fill",
        "report",
        "convert",
    ),
    "Commands for researchers": ("pareto", "compare", "export", "decode", "encodings", "generate"),
}
# In any command, a flag that is listed here stands under that heading. The others come first.
_FLAGS = {
    "Time and effort": "--time-limit --gap --iterations --threads --seed --tie-break",
    "Reading the file": "--name --column --ratio --skip --rules --plant",
    "The line and its paint": "--previous --previous-plan --open-end "
    "--batch-limit --change-cost --cost-per",
    "Where cars may stand": "--hold --due --quota --pin --range --max-drift",
    "Starting from a plan": "--start --point --freeze --inherit",
    "Solvers and proofs": "--engine --encoding --plugin --sat-solver --solver --solver-format "
    "--proof",
}

_EXAMPLES = {
    "solve": "orders.xlsx --time-limit 10 -o plan.xlsx -o plan.html",
    "replan": "orders.xlsx plan.xlsx --built 4 --hold sunroof=12 -o new.xlsx -o new.html",
    "serve": "shifts",
    "explain": "orders.xlsx plan.xlsx -o plan.html",
    "check": "orders.xlsx plan.xlsx",
    "fill": "orders.xlsx plan.xlsx --demand ambulance=4,patrol=2 -o today.xlsx",
    "pareto": "orders.xlsx --objectives g1,g3 -o front.json --plot front.png",
    "report": "orders.xlsx front.json --point 1 -o point.html -o point.xlsx",
    "convert": "orders.xlsx -o orders.json",
    "generate": "--cars 135 --plans 10 --load 0.85 -o shift.xlsx",
    "encodings": "--json",
    "export": "orders.xlsx -o shift.wcnf",
    "decode": "orders.xlsx shift.wcnf solver.out -o plan.xlsx",
    "compare": "instances --grid windows=direct,totalizer --time-limit 10 -o study",
}
_SHARES = """\b
The seven shares, from 0 (best) to 1; r1 to r7 are 1 minus each:
  g1  share of plans with an overload
  g2  share of options with an overload
  g3  share of cycles with an overload
  g4  share of all windows that are overloaded
  g5  share of windows overloaded in the worst plan
  g6  share of cycles overloaded at the worst option
  g7  share of options overloaded at the worst cycle"""
_WITH_SHARES = ("solve", "check", "pareto", "export", "compare")


def example(command: str) -> str:
    # A paragraph that starts with a backspace keeps its lines.
    return f"\b\nExample:\n  rcsp-sat {command} {_EXAMPLES[command]}"


def epilog(command: str) -> str:
    return example(command) + f"\n\n{_SHARES}" * (command in _WITH_SHARES)


class Program(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].help) for name in names]
                )


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments, flags = [], {}
        for parameter in self.get_params(ctx):
            if (record := parameter.get_help_record(ctx)) is None:
                continue
            if parameter.param_type_name == "argument":
                arguments.append(record)
            else:
                flags[parameter.opts[0]] = record
        grouped = _take_groups(flags)
        sections = {"Arguments": arguments, "Options": list(flags.values())} | grouped
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def _take_groups(flags: dict[str, Any]) -> dict[str, list[Any]]:
    """Take out the flags of each heading. One flag alone is not worth a heading."""
    groups = {}
    for heading, names in _FLAGS.items():
        own = [name for name in names.split() if name in flags]
        if len(own) > 1:
            groups[heading] = [flags.pop(name) for name in own]
    return groups
