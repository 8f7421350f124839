import gzip

import pytest

from rcsp_sat.formats.exchange.solver_output import SolverOutput, read_solver_output

MODEL = [0, 1, -1, 1, -1]


def read(tmp_path, content):
    (tmp_path / "out").write_bytes(content)
    return read_solver_output(tmp_path / "out", 4)


@pytest.mark.parametrize(
    "text",
    [
        "v 1 -2 3 -4 0\n",
        "v 1 -2 3 -4",
        "v 1 -2\nc between\nv 3 -4\nv 0\n",
        "v -4 3 1 -2 0\n",
        "v 1 -2 3 -4 5 -6 0\n",
        "v 1010\n",
        "v 1 0 1 0\n",
        "v 10\nv 10\n",
        "v 101011\n",
        "v 1111\nv 1010\n",
        "v 1 2 3 4\nv 1 -2 3 -4\n",
        "c Answer: 1\nv 1 2\nv 3 4 0\no 9\nc Answer: 2\nv 1 -2\nv 3 -4 0\no 2\n",
        "s UNKNOWN\r\nv\t1 -2 3 -4 0\r\n",
        "SAT\n1 -2 3 -4 0\n",
        "version 2\nv 1010\nvalues: 3\n",
    ],
)
def test_every_style_gives_the_same_model(tmp_path, text):
    output = read(tmp_path, text.encode())
    assert output.values.tolist() == MODEL
    assert output.damage is None


@pytest.mark.parametrize(
    "save", [lambda it: it.encode("utf-16"), lambda it: gzip.compress(it.encode())]
)
def test_an_output_is_read_however_it_was_saved(tmp_path, save):
    output = read(tmp_path, save("o 3\ns OPTIMUM FOUND\nv 1010\n"))
    assert output.values.tolist() == MODEL
    assert output.proves_optimum(3)
    assert not output.proves_optimum(4)


@pytest.mark.parametrize("last", ["v 1 2", "v 1 2 -", "v 1 2 0", "v 11", "v 1 x 3 4"])
def test_after_a_broken_model_the_one_before_is_kept_but_is_not_the_optimum(tmp_path, last):
    output = read(tmp_path, f"v 1010\no 3\ns OPTIMUM FOUND\n{last}".encode())
    assert output.values.tolist() == MODEL
    assert not output.proves_optimum(3)


@pytest.mark.parametrize("line", [b"v 1 -2 3 0", b"v 101"])
def test_a_model_is_whole_from_the_moment_another_thread_can_see_it(line):
    seen = []

    class Watched(SolverOutput):
        def __setattr__(self, name, value):
            if name == "values" and value is not None:
                seen.append(value.tolist())
            super().__setattr__(name, value)

    output = Watched(3)
    output.feed(line)
    output.finish()
    assert seen == [[0, 1, -1, 1]]
