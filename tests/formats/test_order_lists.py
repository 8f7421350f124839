"""Order lists: their types, their fleets, the flags, and saving them."""

import contextlib
import random

import pytest

from rcsp_sat import InputError, read, write
from tests.formats.samples import CSPLIB, as_csv, as_xlsx, read_with, refusal, saved, without_names
from tests.support import ROOT

EXAMPLE = ROOT / "instances/early-shift-orders.xlsx"
ORDERS = [
    ["Order", "Model", "roof (1/3)", "hitch (1/2)"],
    ["A10", "van", 0, 1],
    ["A11", "van", 1, 1],
    ["A12", "coupe", 1, 0],
    ["A13", "van", 0, 1],
    ["A14", "coupe", 0, 0],
    ["A15", "mini", 0, 0],
]
FLEETS = [
    ["type", "Roof (1/3)", "siren (1/4)", "low", "high"],
    ["police", 1, 1, 0, 2],
    ["taxi", 0, 0, 2, 0],
]


def with_sheet(rows, title="Special", orders=ORDERS):
    def add(book):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)

    return as_xlsx(orders, add)


def test_like_cars_are_one_type_named_by_model_or_options(tmp_path):
    instance = read(saved(tmp_path, as_csv(ORDERS)))
    assert {it.name: it.orders for it in instance.types} == {
        "van: hitch": ("A10", "A13"),
        "van: roof+hitch": ("A11",),
        "coupe: roof": ("A12",),
        "no options": ("A14", "A15"),
    }
    assert [it.role for it in instance.reading.columns] == [
        "the order number",
        "carried into the plan",
        "option, at most 1 in 3",
        "option, at most 1 in 2",
    ]


def test_the_example_is_the_early_shift():
    assert without_names(read(EXAMPLE)) == without_names(read(ROOT / "instances/early-shift.json"))


def test_fleets_come_from_a_second_sheet(tmp_path):
    instance = read(saved(tmp_path, with_sheet(FLEETS)))
    assert (instance.cars, instance.plans) == (8, ("low", "high"))
    assert [it.name for it in instance.options] == ["roof", "hitch", "siren"]
    assert instance.types[-2].options == ("roof", "siren")
    assert "has 'siren' and lacks 'hitch'" in instance.warnings[0]


def test_fleets_take_their_ratios_from_the_orders(tmp_path):
    fleets = [["type", "roof", "hitch", "cars"], ["police", 1, 0, 2], ["taxi", 0, 1, 1]]
    instance = read(saved(tmp_path, with_sheet(fleets, "Fleets")))
    assert [(it.name, it.options) for it in instance.types if it.is_fleet] == [
        ("police", ("roof",)),
        ("taxi", ("hitch",)),
    ]


@pytest.mark.parametrize(
    "orders",
    [ORDERS[:1], [ORDERS[0], *(row[:2] for row in ORDERS[1:])]],
    ids=["no rows", "no marks"],
)
def test_fleets_do_not_pass_for_the_shift_when_their_orders_are_not_found(tmp_path, orders):
    instance = read(saved(tmp_path, with_sheet(FLEETS, orders=orders)))
    assert "only sheet 'Special' is read, as no order list is found" in instance.warnings[0]


def test_fleets_do_not_pass_for_a_shift_whose_codes_have_no_ratio(tmp_path):
    orders = [["Zlecenie", "Opcje"], ["A10", "roof; hitch"], ["A11", "hitch"]]
    with pytest.raises(InputError, match="'Opcje' lists option codes"):
        read(saved(tmp_path, with_sheet(FLEETS, orders=orders)))


def test_fleets_alone_are_an_instance(tmp_path):
    assert "order list" not in str(read(saved(tmp_path, as_xlsx(FLEETS))).warnings)


def test_two_sheets_must_agree_on_a_ratio(tmp_path):
    fleets = [["type", "roof (1/4)", *FLEETS[0][2:]], *FLEETS[1:]]
    message = refusal(tmp_path, with_sheet(fleets))
    assert "sheet 'Special': cell B1: 'roof' has the ratio 1/4, but 1/3" in message


def test_a_second_sheet_that_may_be_a_summary_is_asked_about(tmp_path):
    summary = [["type", "roof (1/3)", "hitch (1/2)", "cars"], ["a", 1, 0, 2], ["b", 0, 1, 1]]
    assert "choose one with --name" in refusal(tmp_path, with_sheet(summary))


def test_a_range_splits_a_type(tmp_path):
    rows = [
        [*row, cycle] for row, cycle in zip(ORDERS, ["Earliest cycle", 4, *[""] * 5], strict=True)
    ]
    types = read(saved(tmp_path, as_csv(rows))).types
    assert [(it.orders, it.cycles) for it in types if it.options == ("hitch",)] == [
        (("A10",), (4, 6)),
        (("A13",), None),
    ]


@pytest.mark.parametrize(
    ("flags", "cars", "carried"),
    [
        ("--column lot=quantity", 13, ["Order", "Model"]),
        ("--column Lot=colour", 6, ["Model"]),
        ("--column Lot=carry", 6, ["Model", "Lot"]),
        ("--column LOT=ignore --column Model=type", 6, ["Model"]),
    ],
)
def test_flags_give_roles(tmp_path, flags, cars, carried):
    rows = [[*row, lot] for row, lot in zip(ORDERS, ["Lot", 1, 2, 2, 5, 2, 1], strict=True)]
    instance = read_with(saved(tmp_path, as_csv(rows)), flags)
    assert (instance.cars, list(instance.carried)) == (cars, carried)


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (as_csv(ORDERS), "--column Modl=type", "names 'Modl', but the headers are 'Order'"),
        (as_csv(ORDERS), "--column Model=name", "unknown role 'name'; the roles are type,"),
        (as_csv(ORDERS), "--ratio roof=half", "must be two whole numbers, such as 1/3"),
        (as_csv(ORDERS), "--ratio roof=1/3 --column Roof=id", "name 'roof' more than once"),
        (CSPLIB, "--ratio roof=1/3", "are for sheets, and this is CSPLib text"),
    ],
)
def test_a_flag_that_cannot_be_obeyed_is_refused(tmp_path, content, flags, cause):
    with pytest.raises(InputError, match=cause):
        read_with(saved(tmp_path, content), flags)


def test_a_flag_overrules_a_headers_ratio(tmp_path):
    option = read_with(saved(tmp_path, as_csv(ORDERS)), "--ratio roof=2/7").options[0]
    assert (option.name, option.p, option.q) == ("roof", 2, 7)


def test_a_header_and_a_row_must_agree_on_a_ratio(tmp_path):
    rows = [ORDERS[0], ["ratio", "", "1/4", "1/2"], *ORDERS[1:]]
    assert "cell C1: 'roof (1/3)' has another ratio in C2" in refusal(tmp_path, as_csv(rows))


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx"])
def test_saving_keeps_the_orders_and_what_they_carry(tmp_path, extension):
    instance = read(EXAMPLE)
    write(instance, path := tmp_path / f"{instance.name}.{extension}")
    copy = read(path)
    assert (copy, copy.order_types, copy.carried) == (
        instance,
        instance.order_types,
        instance.carried,
    )


def test_csplib_text_keeps_them_in_a_comment(tmp_path):
    instance = read(saved(tmp_path, as_csv(ORDERS)))
    write(instance, tmp_path / "shift.txt")
    copy = read(tmp_path / "shift.txt")
    assert (copy, copy.order_types, copy.carried) == (
        instance,
        instance.order_types,
        instance.carried,
    )


@pytest.mark.parametrize("no", [0, ""])
@pytest.mark.parametrize("first", [0, 1], ids=["numbered", "unnumbered"])
@pytest.mark.parametrize(
    "footer",
    [
        ["-", "", "-", "-"],
        ["---"] * 4,
        ["Takt (s)", 60],
        ["2026-12"],
        ["Checked by Lee"],
        ["(6 rows)"],
    ],
    ids=str,
)
def test_a_footer_never_becomes_a_car(tmp_path, footer, first, no):
    rows = [[*row[first:2], "red", *(it or no for it in row[2:])] for row in ORDERS]
    rows[0][2 - first] = "Colour"
    path = saved(tmp_path, as_csv([*rows, footer]))
    try:
        assert read(path).cars == 6
    except InputError as error:
        assert "cell A8" in str(error)


NUMBERINGS = ["{}", "45001{:02}", "VF1{:04}", "A-{}", "4{}7"]
STRAY_NUMBERS = {
    "Hafta": [52],
    "Week": [51, 52],
    "Slot": range(1, 21),
    "Dealer": range(100, 999),
    "Cylinders": [4, 6],
    "Days late": range(5),
    "Price": range(20_000, 40_000),
}


@pytest.mark.slow
@pytest.mark.parametrize("header", ["Order", "Sales Doc", "No", "Zakázka", "Vehicle"])
def test_a_stray_number_never_counts_cars_in_silence(tmp_path, header):
    right = 0
    for seed in range(200):
        rng = random.Random(seed)
        cars, options, numbering = (
            rng.choice([6, 12, 40]),
            rng.randint(2, 8),
            rng.choice(NUMBERINGS),
        )
        strays = rng.sample(sorted(STRAY_NUMBERS), rng.randint(0, 2))
        rows = [[header, *strays, *(f"o{at} (1/{at + 2})" for at in range(options))]]
        for car in range(1, cars + 1):
            numbers = [rng.choice(STRAY_NUMBERS[it]) for it in strays]
            rows.append([numbering.format(car), *numbers, *rng.choices([0, 0, 1], k=options)])
        with contextlib.suppress(InputError):
            instance = read(saved(tmp_path, as_csv(rows)))
            assert instance.cars == cars or instance.reading.doubts, as_csv(rows)
            right += instance.cars == cars
    assert right > 60
