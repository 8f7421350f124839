"""The templates. They escape every value, so the code around them handles only plain text."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from rcsp_sat.text import printable


def fill(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("rcsp_sat.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )


def _shown(value: object) -> object:
    # What a macro returns is markup whose values have already been through here.
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value)) if is_text else value
