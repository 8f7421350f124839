"""One day's cars as different plants would type them: read rightly, or refused with the cure."""

import csv
import io

import pytest

from rcsp_sat import Instance, Option, VehicleType, read
from rcsp_sat.formats.source import decode
from tests.formats.samples import INPUTS, as_xlsx, read_with, refusal_of, saved, without_names

PLANTS = INPUTS / "plants"
OPTIONS = [Option("sunroof", 1, 3), Option("hitch", 2, 5), Option("battery", 1, 2)]
REGULAR = [
    VehicleType("hatch", [], 3),
    VehicleType("sedan", ["sunroof"], 2),
    VehicleType("estate", ["sunroof", "hitch"], 2),
    VehicleType("hybrid", ["battery"], 3),
    VehicleType("van", ["hitch", "battery"], 2),
]
FLEETS = [
    VehicleType("ambulance", ["hitch"], [1, 2, 3]),
    VehicleType("patrol", ["sunroof", "battery"], [3, 2, 1]),
]
DAY = without_names(Instance(OPTIONS, ["day"], REGULAR))
DAY_WITH_FLEETS = without_names(Instance(OPTIONS, ["a", "b", "c"], REGULAR + FLEETS))

# The first car's name, and the carried columns.
ORDER_LISTS = {
    "chassis_it.csv": ("ZXA312000", "Versione, Note"),
    "commandes_fr.csv": ("C-26-410", "Modèle, Teinte, Prix"),
    "database.tsv": ("9000231", "model_code, created_at"),
    "each_once.csv": ("SO-1180", "Seq, Hours"),
    "erp_de.csv": ("000060004410", "Werk, Modell, Farbe, Liefertermin"),
    "limits_below.csv": ("4100", "Model"),
    "maru_batsu_jp.csv": ("ZX10-70001", "車種"),
    "mes_us.csv": ("88120", "VIN, Body Style, Paint Code, Dealer Code, Doors"),
    "no_numbers.csv": ("row 2", "Model, Colour"),
    "number_last.csv": ("31007", "Customer"),
    "numbered.csv": ("1", "Shift"),
    "orders_across.csv": ("4100", "Model"),
    "pandas_index.csv": ("4100", "model"),
    "pedidos_es.csv": ("P7701 #1", "Pedido, Modelo"),
    "printed.csv": ("A2040", "Model"),
    "priority.csv": ("500", "Priority, Due date, Weight (kg)"),
    "takt_footer.csv": ("4100", "Model"),
    "ticks_utf16.txt": ("WXX4400100", "Line"),
    "zakazky_cz.csv": ("26510044", "Vůz, Barva"),
}
TABLES = {
    "channels.csv": DAY_WITH_FLEETS,
    "p_and_q.csv": DAY_WITH_FLEETS,
    "price_list.csv": DAY,
    "ratios_above.csv": DAY_WITH_FLEETS,
    "types_across.csv": DAY_WITH_FLEETS,
    "weekdays.csv": DAY_WITH_FLEETS,
}
SETTLED_BY = {
    "bare_options.csv": "--ratio Sunroof=1/3 --ratio Hitch=2/5 --ratio Battery=1/2",
    "forgotten_ratio.csv": "--ratio battery=1/2",
    "pasted_twice.csv": "--column Order=id",
    "rush_flag.csv": "--column Rush=carry",
    "siparis_tr.csv": "--column Hafta=carry",
    "stock_ids.csv": "--column 'Engine cc=carry'",
    "takt_and_demand.csv": "--column 'Cycle time (s)=ignore'",
    "zone.csv": "--column Zone=carry",
}
TO_BE_MENDED = {
    "capacity_footer.csv": "cell A7: 'Line capacity' has no option marks",
    "cut_short.csv": "cell A2: the spreadsheet cut this order number short",
    "fractions.csv": "cell E2: the demand must be a whole number, not '25%'",
    "minutes_only.csv": "cell E1: 'Minutes' is the only column of numbers",
    "option_codes.csv": "cell C1: 'Options' lists option codes, but no code has a ratio",
    "station_capacity.csv": "cell B7: the mark of an option",
}
WARNED = {
    "half_reversed.csv": "reversed: 'hitch (5/2)'. At most 2 in any 5",
    "lot_sizes_pl.csv": "read as the demand, 12 cars in all. If so, add --column Szt=plan",
}


def test_every_sheet_has_a_test():
    tested = {*ORDER_LISTS, *TABLES, *SETTLED_BY, *TO_BE_MENDED, *WARNED}
    assert {path.name for path in PLANTS.iterdir()} == tested


@pytest.mark.parametrize("name", ORDER_LISTS)
def test_order_lists(name):
    instance, (first, carried) = read(PLANTS / name), ORDER_LISTS[name]
    assert (without_names(instance), instance.warnings) == (DAY, ())
    assert (instance.types[0].orders[0], ", ".join(instance.carried)) == (first, carried)


@pytest.mark.parametrize("name", TABLES)
def test_tables_of_types(name):
    instance = read(PLANTS / name)
    assert (without_names(instance), instance.warnings) == (TABLES[name], ())


@pytest.mark.parametrize("name", [*ORDER_LISTS, *TABLES])
def test_as_a_workbook_with_a_title_and_a_margin(name, tmp_path):
    text = decode((PLANTS / name).read_bytes())
    rows = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.count))
    typed = [[None, *(int(it) if it.isdecimal() else it or None for it in row)] for row in rows]
    instance = read(saved(tmp_path, as_xlsx([["Week 52"], [], *typed])))
    assert without_names(instance) == TABLES.get(name, DAY)


@pytest.mark.parametrize("name", SETTLED_BY)
def test_a_refusal_shows_the_flags_that_settle_it(name):
    flags = SETTLED_BY[name]
    shown = flags.replace("1/3", "P/Q").replace("2/5", "P/Q").replace("1/2", "P/Q")
    assert shown in refusal_of(PLANTS / name)
    assert without_names(read_with(PLANTS / name, flags)) == DAY


@pytest.mark.parametrize("name", TO_BE_MENDED)
def test_a_refusal_names_the_cell_and_the_cause(name):
    assert TO_BE_MENDED[name] in refusal_of(PLANTS / name)


@pytest.mark.parametrize("name", WARNED)
def test_a_doubtful_reading_has_a_warning(name):
    instance = read(PLANTS / name)
    assert without_names(instance)[1] == DAY[1]
    assert [WARNED[name] in warning for warning in instance.warnings] == [True]
