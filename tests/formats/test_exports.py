"""An order system's export: a column of codes, rules on a column's values, and rows to skip."""

import csv
import io
import random

import pytest

from rcsp_sat import InputError, from_rows, read, write
from tests.formats.samples import INPUTS, as_xlsx, refusal_of, saved, without_names

CODES, AS_COLUMNS = INPUTS / "exports/codes.csv", INPUTS / "exports/codes-as-columns.csv"
RULES = {
    "columns": {"Option Codes": "codes"},
    "ratios": {"3FE": "1/3", "1D4": "2/5", "Model:SUV": "1/2"},
    "skip": {"Status": "cancelled"},
}
ROWS = list(csv.reader(CODES.read_text("utf-8-sig").splitlines(), delimiter=";"))


def as_text(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def by_order(instance):
    options = {it.name: set(it.options) for it in instance.types}
    return {order: options[name] for order, name in instance.order_types.items()}


def listed(folder, cells, *codes):
    """The instance of one order for each cell, with a rule for each code."""
    rows = [["Order", "Codes"], *([f"A{at}", it] for at, it in enumerate(cells))]
    ratios = dict.fromkeys(codes, "1/2")
    return read(saved(folder, as_text(rows)), columns={"Codes": "codes"}, ratios=ratios)


def in_order(instance):
    return [it for _, it in sorted(by_order(instance).items(), key=lambda it: int(it[0][1:]))]


@pytest.mark.parametrize("form", [as_text, as_xlsx, None])
def test_codes_read_as_their_columns_do(tmp_path, form):
    instance, expected = (
        read(saved(tmp_path, form(ROWS)) if form else CODES, **RULES),
        read(AS_COLUMNS),
    )
    assert (instance.options, by_order(instance)) == (expected.options, by_order(expected))
    assert instance.notices == ("left out 3 rows where 'Status' is 'cancelled'",)
    assert (instance.warnings, list(instance.carried)) == ((), ROWS[0][1:])


def test_rows_in_python_take_the_same_rules():
    instance = from_rows([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]], **RULES)
    assert by_order(instance) == by_order(read(AS_COLUMNS))


@pytest.mark.parametrize(
    "separator", [" ", ",", ", ", ";", " | ", "/", " + ", "-", "\n", "\t", "  "]
)
def test_any_usual_separator(tmp_path, separator):
    draw, codes = random.Random(separator), ["3FE", "3FE2", "1D4", "7HC", "X3FE", "007", "7"]
    lists = [draw.sample(codes, draw.randint(0, 4)) for _ in range(40)]
    instance = listed(tmp_path, map(separator.join, lists), "3FE", "1D4", "007")
    assert in_order(instance) == [{*it} & {"3FE", "1D4", "007"} for it in lists]


@pytest.mark.parametrize(
    ("cells", "code", "having"),
    [
        (["sun roof, hitch", "roof", "hitch, roof", "sun roof"], "roof", [0, 1, 1, 0]),
        (["tow bar; roof", "roof", "tow bar"], "tow bar", [1, 0, 1]),
        (["A/C B1", "B1", "B1 A/C", "C B1"], "A/C", [1, 0, 1, 0]),
        (["3FE-2 B1", "3FE B1", "B1 3FE-2"], "3FE", [0, 1, 0]),
        (["['3FE', 'B1']", "['B1']", "[]"], "3FE", [1, 0, 0]),
        (["3fe b1", "3FE 3FE", "-"], "3FE", [1, 1, 0]),
        (["7", "007 120", "120"], "007", [1, 1, 0]),
    ],
)
def test_a_code_is_matched_whole(tmp_path, cells, code, having):
    assert [len(it) for it in in_order(listed(tmp_path, cells, code))] == having


def test_codes_that_differ_only_in_punctuation_get_a_warning(tmp_path):
    instance = listed(tmp_path, ["3FE B1", "3FE. B1", "B1", "3FE"], "3FE")
    assert "punctuation count as different: '3FE' and '3FE.'" in instance.warnings[0]


def test_markup_does_not_hide_a_code_unnoticed(tmp_path):
    (warning,) = listed(tmp_path, ["<b>3FE B1", "3FE B1", "B1", "3FE"], "3FE").warnings
    assert warning.startswith("'<b>3FE' is read as one code, and not as '3FE'")
    with pytest.raises(InputError, match="cell B2: a terminal's colours"):
        listed(tmp_path, ["\x1b[31m3FE", "3FE"], "3FE")


def test_colours_that_differ_only_in_punctuation_get_a_warning(tmp_path):
    text = "Order,Colour,roof (1/2)\nA1,red,x\nA2,red.,x\nA3,blue,\n"
    (warning,) = read(saved(tmp_path, text), columns={"Colour": "colour"}).warnings
    assert warning.endswith("'red' and 'red.'")


def test_a_code_that_no_car_has_gets_a_warning():
    instance = read(CODES, **RULES | {"ratios": {"3FE": "1/3", "3EF": "1/3"}})
    assert "'3EF'" in instance.warnings[0]


@pytest.mark.parametrize("form", [as_text, as_xlsx, "beside notes"])
def test_without_flags_the_refusal_shows_them(tmp_path, form):
    def add_notes(book):
        book.create_sheet("Notes", 0).append(["Exported by", "the order system"])

    content = as_xlsx(ROWS, add_notes) if form == "beside notes" else form(ROWS)
    refusal = refusal_of(saved(tmp_path, content))
    assert "cell D1: 'Option Codes' lists option codes" in refusal and "Notes" not in refusal
    assert "'3FE' (9), '1D4' (8), '7HC' (7), '3FE2' (6)" in refusal
    assert "--column 'Option Codes=codes' --ratio 3FE=P/Q" in refusal


def test_cancelled_orders_get_a_warning_that_offers_the_flag():
    instance = read(CODES, **RULES | {"skip": None})
    assert instance.cars == 24 and "add --skip Status=cancelled" in instance.warnings[0]
    kept = RULES | {"skip": None, "columns": RULES["columns"] | {"Status": "carry"}}
    assert read(CODES, **kept).warnings == ()


def test_skips_take_several_values_in_any_case_and_empty_cells(tmp_path):
    text = "Order,roof (1/2),Status\nA1,x,firm\nA2,x, Hold\nA3,,CANCELLED\nA4,,\nA5,x,holding\n"
    instance = read(saved(tmp_path, text), skip={"status": ["hold", "cancelled", ""]})
    assert list(instance.order_types) == ["A1", "A5"]


def test_a_skipped_row_may_hold_anything(tmp_path):
    text = "Order,roof (1/2),Status\nA1,x,firm\nA1,???,void\nA2,,firm\n"
    assert read(saved(tmp_path, text), skip={"Status": "void"}).cars == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"skip": {"State": "cancelled"}}, "names 'State', but the headers are 'Order No'"),
        ({"ratios": {"3FE": "1/3", "Modle:SUV": "1/2"}}, "names 'Modle:SUV'"),
        ({"columns": None}, "names '1D4', '3FE'|lists option codes"),
        ({"skip": {"Status": ["firm", "cancelled"]}}, "no (car|order|row)|every row"),
    ],
)
def test_a_rule_that_cannot_be_obeyed_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        read(CODES, **RULES | change)


def test_codes_that_an_unquoted_comma_has_split_are_refused(tmp_path):
    text = "Order,Codes\nA1,B1\nA2,B1,3FE\nA3,3FE\n"
    with pytest.raises(InputError, match="cell C3: '3FE' has no header"):
        read(saved(tmp_path, text), columns={"Codes": "codes"}, ratios={"3FE": "1/2"})


def test_two_columns_may_share_a_value(tmp_path):
    text = "Order,Roof,Seats\nA1,black,black\nA2,black,tan\nA3,white,black\n"
    instance = read(saved(tmp_path, text), ratios={"Roof:black": "1/2", "Seats:black": "1/3"})
    both = {"Roof:black", "Seats:black"}
    assert in_order(instance) == [both, {"Roof:black"}, {"Seats:black"}]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_converted_export_needs_no_flags(tmp_path, suffix):
    write(instance := read(CODES, **RULES), tmp_path / f"day{suffix}")
    assert without_names(read(tmp_path / f"day{suffix}")) == without_names(instance)


def test_unbatched_colours_are_told_once(api, cli):
    done = cli("solve", INPUTS / "exports/day.csv", "--open-end", "--no-tie-break")
    advice = "column C ('Colour') are not batched; to batch them, add --column Colour=colour"
    assert (done.stdout + done.stderr).count(advice) == 1
    for role in ("colour", "carry"):
        instance = read(INPUTS / "exports/day.csv", columns={"Colour": role})
        assert api.solve(instance, open_end=True, tie_break=False).notices == ()
