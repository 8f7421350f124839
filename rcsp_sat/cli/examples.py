"""What `--help` shows below a command's flags."""

_EXAMPLES = {
    "solve": "orders.xlsx --time-limit 10 -o plan.xlsx -o plan.html",
    "check": "orders.xlsx plan.xlsx",
    "fill": "orders.xlsx plan.xlsx --demand ambulance=4,patrol=2 -o today.xlsx",
    "pareto": "orders.xlsx --objectives g1,g3 -o front.json --plot front.png",
    "report": "orders.xlsx front.json --point 1 -o point.html -o point.xlsx",
    "convert": "orders.xlsx -o orders.json",
    "generate": "--cars 135 --plans 10 --load 0.85 -o shift.xlsx",
    "encodings": "--json",
    "export": "orders.xlsx -o shift.wcnf",
    "decode": "orders.xlsx shift.wcnf solver.out -o plan.xlsx",
    "compare": "instances --encodings totalizer,cumulative --time-limit 10 -o study",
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


def epilog(command: str) -> str:
    # A paragraph that starts with a backspace keeps its lines.
    example = f"\b\nExample:\n  rcsp-sat {command} {_EXAMPLES[command]}"
    return f"{example}\n\n{_SHARES}" if command in _WITH_SHARES else example
