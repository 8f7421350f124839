"""The templates. They escape every value, so the code around them handles only plain text."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from rcsp_sat.report.view.swatches import SWATCHES
from rcsp_sat.text import printable


def _shown(value: object) -> object:
    # What a macro returns is markup whose values have already been through here.
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value)) if is_text else value


_ENVIRONMENT = Environment(
    loader=PackageLoader("rcsp_sat.report.html"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
    auto_reload=False,
)


def fill(template: str, **values: object) -> str:
    return _ENVIRONMENT.get_template(template).render(values, swatches=SWATCHES)
