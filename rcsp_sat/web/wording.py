"""The page's words: for its rules, and in place of the flags that a message names."""

import re
import shlex
from collections.abc import Callable

from rcsp_sat.text import printable
from rcsp_sat.web.steps import Rule

ROLES = {
    "id": "Order number",
    "type": "Type of car",
    "codes": "Option codes",
    "colour": "Paint colour",
    "quantity": "Number of cars",
    "plan": "Demand in one plan",
    "fleet": "Fleet or regular",
    "first_cycle": "First cycle allowed",
    "last_cycle": "Last cycle allowed",
    "carry": "Carried into the plan",
    "ignore": "Left out",
}
_RULES = {
    "pin": "Pin {cars} in cycle {cycle}",
    "hold": "Hold {cars} until cycle {cycle}",
    "due": "Build {cars} by cycle {cycle}",
    "pull": "Take {cars} off the line",
}
_CARS = {"type": "type {}", "option": "cars with {}", "colour": "the {} cars", "order": "order {}"}
_SETTINGS: dict[str, Callable[[str, str], str]] = {
    "column": lambda header, role: f"“{ROLES.get(role, role)}” for the column “{header}”",
    "ratio": lambda name, _: f"a station limit for “{name}”",
    "skip": lambda header, value: f"“{value}” in “{header}” under Rows to leave out",
}
_SETTING = r"--(column|ratio|skip) ((?:'[^']*'|\"'\"|[\w@%+:,./-]*=[\w/-]*)+)"
_PHRASES = [
    (r"^(?:with the plant file )?(?:[A-Z]:)?[/\\].*?[/\\]history[/\\][\w.-]+: ", ""),
    (r"--(?:hold|due) [^(]*\(([^)]*)\)", r"\1"),
    (r"--(hold|due) \w+:(.*?)=[0-9]+", r"the \1 on “\2”"),
    (r"Name those that a station limits .*", "Add a limit for each code that a station limits"),
    (r"\ba quota asks for", "a rule asks for"),
    (r"\bis frozen (?=with|at) ?", "is built "),
    (r"use --previous and --open-end", "say under Orders that other shifts come before and after"),
    (r"add --built ([0-9]+)", r"mark \1 cars as built"),
    (r" with --(?:name|previous-plan|frozen-plan)\b", ""),
    (r"(?:as )?--column says", "as you chose"),
    (r"--column, --ratio or --skip|the plant file(?= names)", "a setting"),
    (r"--ratio or --skip", "a limit, or for rows to leave out"),
    (r"--column and --ratio name", "a role and a limit name"),
    (r"; --release puts an order back", ""),
    (r"--skip\b", "the choice of rows"),
    (r"--max-drift\b", "the drift limit"),
    (r"--pull\b", "taking a car off the line"),
]


def rule_text(rule: Rule) -> str:
    return _RULES[rule.kind].format(cars=_CARS[rule.subject].format(rule.name), cycle=rule.cycle)


def for_page(message: str) -> str:
    """A message that was written for the command line, with the page's settings for its flags."""

    def settings(match: re.Match[str]) -> str:
        chosen = []
        for flag, argument in re.findall(_SETTING, match[2]):
            name, _, value = "".join(shlex.split(argument)).rpartition("=")
            chosen.append(_SETTINGS[flag](name, value))
        return "choose " * bool(match[1]) + ", and ".join(chosen)

    message = re.sub(rf"(add )?({_SETTING}(?: {_SETTING})*)", settings, message)
    for pattern, words in _PHRASES:
        message = re.sub(pattern, words, message)
    return "\n".join(map(printable, message.split("\n")))
