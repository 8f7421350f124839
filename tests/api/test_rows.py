import io
import subprocess
import sys

import pandas as pd
import pytest

from rcsp_sat import InputError, from_rows, read, to_rows
from tests.formats.samples import ROWS, SHIFT, result_for
from tests.support import ROOT

EXAMPLE = ROOT / "instances/early-shift-orders.xlsx"
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        FRAME,
        FRAME.to_dict("records"),
        FRAME.to_dict("list"),
        FRAME.set_index("type"),
        FRAME.set_index("type").rename_axis(None),
        FRAME.convert_dtypes(),
        FRAME.astype({"sunroof (1/3)": bool, "quiet": float, "type": "category"}),
        FRAME.assign(**{"siren (1/4)": pd.array([pd.NA, pd.NA, 1, pd.NA], dtype="Int64")}),
        FRAME.set_axis([7, 3, 9, 1]),
    ],
)
def test_tables_in_memory(table):
    assert from_rows(table, name="shift") == SHIFT


def test_an_order_list_and_its_fleets_by_way_of_pandas():
    orders, fleets = (pd.read_excel(EXAMPLE, it, dtype={"Dealer": str}) for it in (0, 1))
    instance, expected = from_rows(orders, fleets=fleets, name="early-shift-orders"), read(EXAMPLE)
    assert (instance, instance.order_types) == (expected, expected.order_types)
    assert instance.carried == expected.carried


def test_dates_gaps_and_keywords():
    text = "job,due,roof,lot\n4100,2027-01-04,1,2\n4101,,,1\n"
    frame = pd.read_csv(io.StringIO(text), parse_dates=["due"])
    instance = from_rows(frame, ratios={"roof": (1, 2)}, columns={"lot": "quantity"})
    assert instance.order_types == {"4100 #1": "roof", "4100 #2": "roof", "4101": "no options"}
    assert set(instance.carried["due"].values()) == {"2027-01-04"}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("shift.csv", "expected a DataFrame or a list of rows"),
        ([ROWS[0], {"type": "van"}], "all be dicts, or all lists"),
        ({"type": ["a", "b"], "plan": [1]}, "differ in length"),
        ([], "there is no header"),
        ([ROWS[0], ["van", "no", "maybe", 0, 1, 1]], "cell C2"),
    ],
)
def test_bad_tables(table, cause):
    with pytest.raises(InputError, match=cause):
        from_rows(table)


def test_a_result_as_a_frame():
    result = result_for(read(EXAMPLE))
    frame = pd.DataFrame(to_rows(result))
    assert list(frame)[:7] == ["plan", "cycle", "order", "type", "Model", "Colour", "Dealer"]
    assert frame.groupby("plan")["type"].agg(list).to_dict() == result.sequences
    assert frame["overloads"].map(len).sum() == result.metrics.violations
    busy = pd.DataFrame(to_rows(result, "busy"))
    assert (busy["siren"].sum(), busy["order"].nunique()) == (6, 14)


@pytest.mark.slow
def test_pandas_stays_optional():
    program = f"""
import sys, rcsp_sat
sys.modules["pandas"] = None
result = rcsp_sat.check(rcsp_sat.from_rows({ROWS!r}), {result_for(SHIFT).sequences!r}).results[0]
assert len(rcsp_sat.to_rows(result)) == 20 and result._repr_html_()
"""
    subprocess.run([sys.executable, "-c", program], check=True)
