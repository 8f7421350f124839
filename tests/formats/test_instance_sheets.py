import datetime

import pytest

from rcsp_sat import read, read_all
from tests.formats.samples import ROWS, SHIFT, as_csv, as_xlsx, refusal, repacked, saved

TEXT = as_csv(ROWS)
HEADER, *BODY = ROWS
TOTAL = ["Total", None, None, None, 10, 10]
DATE = datetime.date(2025, 3, 1)


@pytest.fixture(params=[as_csv, as_xlsx])
def save(request):
    return request.param


def with_column(*cells):
    return [[*row, cell] for row, cell in zip(ROWS, cells, strict=True)]


def with_cell(address, value):
    rows = [list(row) for row in ROWS]
    rows[int(address[1]) - 1][ord(address[0]) - ord("A")] = value
    return rows


def with_marks(yes, no):
    return [
        HEADER,
        *([*row[:2], *(yes if it else no for it in row[2:4]), *row[4:]] for row in BODY),
    ]


SAME = {
    "titles": [["Shift 1/3"], ["made", "by", "me"], [], *ROWS],
    "empty rows and columns": [
        [None, *row[:3], None, *row[3:]] for row in [*ROWS[:2], [], *BODY[1:]]
    ],
    "case and spaces": [
        [" TYPE ", "Fleet?", " sunroof ( 1 / 3 ) ", "siren 1/4", *HEADER[4:]],
        *BODY,
    ],
    "other brackets": [[*HEADER[:2], "sunroof [1:3]", "siren\uff081/4\uff09", *HEADER[4:]], *BODY],
    "x and blank": with_marks("X", None),
    "words": with_marks("Sí", "No"),
    "truth values": with_marks(True, False),
    "points": with_marks("1.0", "0.00"),
    "no fleet column": [[row[0], *row[2:]] for row in ROWS],
    "type last": [[*row[1:], row[0]] for row in ROWS],
    "repeated header": [*ROWS[:3], HEADER, *ROWS[3:]],
    "spare rows": [*ROWS, [None, "no", 0, 0, 0, 0]],
    "dash for zero": with_cell("F5", "-"),
}
NOTICED = {
    "total": ([*ROWS, TOTAL], "row 6 ('Total') is not a type"),
    "total first": ([HEADER, TOTAL, *BODY], "row 2"),
    "total with counts": ([*ROWS, ["TOTAL cars:", None, 2, 1, 10, 10]], "row 6"),
    "nameless total": ([*ROWS, [None, *TOTAL[1:]]], "row 6"),
    "foreign total": ([*ROWS, ["Razem", None, 2, 1, 10, 10]], "row 6"),
    "subtotal": ([*ROWS[:3], ["Subtotal", None, 1, 0, 7, 7], *ROWS[3:], TOTAL], "row 4"),
    "heading": ([*ROWS[:3], ["Fleets"], *ROWS[3:], ["Checked on Monday"]], "row 4"),
    "notes": (with_column("Notes", "new", None, 2, None), "column G ('Notes') is left out"),
    "notes that add up": (with_column("notes", 3, 4, 2, 1), "column G"),
    "other text": (with_column("colour", "red", "red", None, "blue"), "column G"),
    "text with no header": (with_column(None, "new", None, None, None), "column G"),
    "total column": (with_column("Total", 6, 8, 4, 2), "column G"),
    "foreign total column": (with_column("Razem", 6, 8, 4, 2), "sum of the plans"),
    "index column": ([[at - 1 if at else None, *row] for at, row in enumerate(ROWS)], "column A"),
    "price": (with_column("price", 20, 25, 60, 40), "column G"),
    "empty demand": (with_cell("F5", None), "read as 0: 'F5'"),
    "empty mark": (with_cell("C3", None), "read as no: 'C3'"),
    "other word for type": (with_cell("A1", "Modell"), "'Modell' names them"),
}
REFUSED = {
    "stale total": ([*ROWS, [*TOTAL[:5], 12]], "cell F6: the row 'Total' says 12, but"),
    "total or type": ([*ROWS, ["Razem", *TOTAL[1:]]], "cell A6: 'Razem' has no option marks"),
    "numbers under a strange header": (with_column("doors", 4, 2, 2, 4), "12 cars in 'doors' (G1)"),
    "numbers with no header": (with_column(None, 3, 4, 2, 1), "cell G2: '3' has no header"),
    "average or plan": (with_column("Average", 3, 4, 2, 1), "cell G1: 'Average' could be a plan"),
    "option with no ratio": (with_cell("D1", "siren"), "cell D1: 'siren' holds only yes-or-no"),
    "marks with no ratio": (with_column("tow bar", "x", None, "x", None), "cell G1"),
    "ratio as a date": (with_cell("C1", "01-Mar"), "cell C1: the header '01-Mar' looks like"),
    "fraction": (with_cell("E2", 2.5), "cell E2: the demand must be a whole number"),
    "negative": (with_cell("E4", -1), "cell E4: the demand must not be negative"),
    "word for a demand": (with_cell("E4", "tbd"), "cell E4"),
    "thousands or decimals": (with_cell("E2", "3.000"), "cell E2: '3.000' could be 3 or 3000"),
    "forgotten demand": (with_cell("E4", None), "cell E4 is empty"),
    "no demand": ([*ROWS, ["coupe", "no", 1, 0]], "cell E6: the demand is empty"),
    "bad mark": (with_cell("C2", 2), "cell C2: the mark of an option"),
    "regular that varies": (with_cell("B4", "no"), "cell F4: 'ambulance' is not marked as a fleet"),
    "no name": (with_cell("A3", None), "cell A3: this row has no type name"),
    "same type": (with_cell("A3", "sedan"), "cell A3: duplicate type name 'sedan', also in row 2"),
    "same plan": (with_cell("F1", "quiet"), "cell F1: duplicate plan name"),
    "header sorted down": ([BODY[0], HEADER, *BODY[1:]], "cell A1: this row looks like a type"),
}


@pytest.mark.parametrize("case", SAME)
def test_ordinary_forms(tmp_path, save, case):
    instance = read(saved(tmp_path, save(SAME[case])))
    assert (instance, instance.notices) == (SHIFT, ())


@pytest.mark.parametrize("case", NOTICED)
def test_what_is_left_out_or_assumed_is_said(tmp_path, save, case):
    rows, notice = NOTICED[case]
    instance = read(saved(tmp_path, save(rows)))
    assert instance == SHIFT
    assert notice in instance.notices[0]


@pytest.mark.parametrize("case", REFUSED)
def test_faults_name_the_cell(tmp_path, save, case):
    rows, message = REFUSED[case]
    assert message in refusal(tmp_path, save(rows))


def test_names_that_only_resemble_summaries(tmp_path, save):
    rows = [[*HEADER[:4], "reference", "maximum"], ["Total Care", *BODY[0][1:]], *BODY[1:]]
    instance = read(saved(tmp_path, save(rows)))
    assert (instance.plans, instance.types[0].name) == (("reference", "maximum"), "Total Care")


def test_a_type_may_be_half_of_all_cars(tmp_path, save):
    assert read(saved(tmp_path, save([*ROWS, ["base", "no", 0, 0, 10, 10]]))).cars == 20


@pytest.mark.parametrize(
    "text",
    [
        as_csv(ROWS, "\t"),
        as_csv(ROWS, " | "),
        as_csv(ROWS, ";").replace(";3", ";3,0").replace(";1;", ";1,0;"),
        "sep=:\r\n" + as_csv(ROWS, ":"),
        "Shift; early, Monday, hall 2\n" + as_csv(ROWS, ";") + ";;;;;\n" * 300_000,
        as_csv([[f' "{cell}" ' for cell in row] for row in ROWS]),
        TEXT.replace("sedan", '="sedan"'),
    ],
    ids=range(7),
)
def test_separators_and_quotes(tmp_path, text):
    assert read(saved(tmp_path, text)) == SHIFT


def test_a_sheet_of_three_numbers_a_row_is_not_csplib_text(tmp_path):
    instance = read(saved(tmp_path, "type\troof (1/2)\tday\n10\t1\t2\n11\t0\t3\n"))
    assert (instance.plans, instance.cars) == (("day",), 5)


def test_an_open_quote_does_not_swallow_rows(tmp_path):
    rows = with_column("notes", None, '"big', None, None)
    assert "row 3: a quote" in refusal(tmp_path, as_csv(rows))


def test_formulas(tmp_path):
    workbook = as_xlsx(with_cell("F2", "=E2"))
    assert "cell F2: its formula has no saved result" in refusal(tmp_path, workbook)

    def with_result(result):
        return repacked(workbook, lambda _, xml: xml.replace(b"</f>", b"</f><v>%d</v>" % result))

    assert read(saved(tmp_path, with_result(3))) == SHIFT
    assert "cell F2: its formula has no saved result" in refusal(tmp_path, with_result(0))
    summed = [*with_column("Total", *["=E2+F2"] * 4), [*TOTAL[:4], "=SUM(E2:E5)", "=SUM(F2:F5)"]]
    assert read(saved(tmp_path, as_xlsx(summed))) == SHIFT


def test_dates(tmp_path):
    assert "turned into a date" in refusal(tmp_path, as_xlsx(with_cell("C1", DATE)))
    assert "cell E2: the demand is the date" in refusal(tmp_path, as_xlsx(with_cell("E2", DATE)))
    assert read(saved(tmp_path, as_xlsx(with_cell("E1", DATE)))).plans[0] == "2025-03-01"


def test_merged_cells(tmp_path):
    def merged(rows, *ranges):
        return as_xlsx(rows, lambda book: [book.active.merge_cells(it) for it in ranges])

    rows = [["Title"], [*HEADER[:4], "Demand"], [None] * 4 + HEADER[4:], *BODY, ["Footnote"]]
    ranges = "A1:F1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "E4:F4", "A8:F8"
    assert read(saved(tmp_path, merged(rows, *ranges))) == SHIFT
    assert "cell C3: it is merged with C2" in refusal(tmp_path, merged(ROWS, "C2:C3"))


def test_several_sheets(tmp_path):
    def add(state):
        def edit(book):
            book.create_sheet("Read me", 0).append(["type", "one row each"])
            book.copy_worksheet(book["Sheet"]).sheet_state = state
            book["Sheet Copy"]["A2"] = "coupe"

        return as_xlsx(ROWS, edit)

    assert read(saved(tmp_path, add("hidden"))) == SHIFT
    assert "not 'Read me', 'Sheet Copy'" in read(tmp_path / "shift").notices[0]
    assert "choose one with --name: 'Sheet', 'Sheet Copy'" in refusal(tmp_path, add("visible"))
    assert read(tmp_path / "shift", name="sheet copy").types[0].name == "coupe"
    assert len(read_all(tmp_path / "shift")) == 2


def test_a_wrongly_stated_size_loses_nothing(tmp_path):
    workbook = repacked(as_xlsx(ROWS), lambda _, xml: xml.replace(b'"A1:F5"', b'"A1:E3"'))
    assert read(saved(tmp_path, workbook)) == SHIFT


def test_other_workbooks(tmp_path):
    assert "old .xls" in refusal(tmp_path, bytes.fromhex("d0cf11e0a1b11ae1") + bytes(99))
    assert "damaged or cut short" in refusal(tmp_path, as_xlsx(ROWS)[:-99])
    assert "no sheet has a header" in refusal(tmp_path, as_xlsx([[1, 2, 3]]))


@pytest.mark.parametrize(
    ("text", "plans", "cars"),
    [
        ("Vehicle,roof (1/2),Orders\nvan,1,2\ncoupe,0,3", ["Orders"], 5),
        ("Car,low,high,roof (1/2)\n1,5,5,1\n2,3,3,0", ["low", "high"], 8),
        ("type,roof (1/2),normal\na,1,2\nb,0,4\nc,1,1\nd,0,5\ne,0,3", ["normal"], 15),
        ("#,type,roof (1/2),plan\n1,a,1,1\n2,b,0,2\n3,c,0,2", ["plan"], 5),
        ("type,roof (1/2),early\n1,,1\n2,,2\n3,x,0\n4,x,1", ["early"], 4),
        ("type,roof (1/2),early\na,Y,1\nb,N,0\nc,N,1", ["early"], 2),
        ("type,roof (1/2),Day\na,1,1\nb,0,1", ["Day"], 2),
        ("type,fleet,roof (1/2),1 of 2,2 of 2\n1,no,1,1,1\n2,no,0,1,1", ["1 of 2", "2 of 2"], 2),
    ],
)
def test_small_tables_that_resemble_something_else(tmp_path, text, plans, cars):
    instance = read(saved(tmp_path, text))
    assert (list(instance.plans), instance.cars, instance.order_types) == (plans, cars, {})
