from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from rcsp_sat import CostRule, Front, InputError, plot_front
from rcsp_sat.api.reporting import require_plot_output
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.plots import front_figure
from tests.report.samples import OVERLOADED, ROBUST, odd_result, result_of

POINTS = (result_of(ROBUST), result_of(OVERLOADED))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_each_format_is_written_the_same_every_time_whatever_the_name(tmp_path, name, start):
    images = []
    for _ in range(2):
        plot_front(Front(("g1", "violations"), (odd_result(),), False), tmp_path / name)
        images.append((tmp_path / name).read_bytes())
    assert images[0].startswith(start)
    assert images[0] == images[1]


def test_three_objectives_get_a_panel_per_pair():
    figure = front_figure(Front(("g1", "violations", "changes"), POINTS, True))
    drawn = [axes.collections[0].get_offsets().tolist() for axes in figure.axes]
    assert drawn == [[[0, 0], [2, 3]], [[0, 1], [2, 1]], [[0, 1], [3, 1]]]
    assert figure.get_suptitle() == "shift\nPareto front: 2 points, proved complete"


def test_axes_are_labelled_in_counts_and_a_cost_in_its_own_units():
    instance = replace(OVERLOADED.instance, costs=[CostRule("0.5")])
    points = tuple(result_of(MultiSequence(instance, it.solution.assignment)) for it in POINTS)
    (axes,) = plot_front(Front(("g1", "cost"), points, True)).axes
    assert axes.get_xlabel() == "plans with an overload (g1)"
    assert [it.get_text() for it in axes.get_xticklabels()] == [
        f"{n} of 2\nplans" for n in range(3)
    ]
    assert axes.collections[0].get_offsets().tolist() == [[0, 0], [2, 1.5]]


def test_the_figure_is_returned_and_shows_and_saves_whatever_the_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solution = MultiSequence(replace(ROBUST.instance, name="$x^$"), ROBUST.assignment)
    front = Front(("g1", "g3"), (result_of(solution),), True)
    figure = plot_front(front)
    assert list(tmp_path.iterdir()) == []
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig("own.svg")  # as a formula, the name would not parse
    assert "$x^$" in (tmp_path / "own.svg").read_text()
    assert isinstance(plot_front(front, "saved.png"), Figure)


def test_refusals(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        require_plot_output(tmp_path / "front.jpg")
    with pytest.raises(InputError, match="folder does not exist"):
        require_plot_output(tmp_path / "missing/front.png")
    with pytest.raises(InputError, match="at least one point"):
        plot_front(Front(("g1", "g2"), (), False), tmp_path / "front.png")
