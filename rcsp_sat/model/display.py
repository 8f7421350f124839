"""How a notebook shows the model's objects."""

from importlib import import_module


class Displayed:
    """The model's one call upwards. The renderer loads on first display, and for nothing else."""

    def _repr_html_(self) -> str:
        return import_module("rcsp_sat.report.html.notebook").render(self)
