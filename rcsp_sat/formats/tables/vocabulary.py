"""The words and forms that mean something in a sheet, in English and its nearest neighbours.

The cells decide what a column is. A word only explains a column that they leave open, so a word
that is missing here leads to a question, and not to a wrong reading.
"""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


TYPE = _words("type, types, type name, vehicle type, car type, tipo, tipos, typ")
FLEET = _words("fleet, fleets, is fleet, fleet type, flota, flotte")
TICKS = _words("✓, ✔, ☑, ✅, √")
CIRCLES = _words("○, ◯, \N{IDEOGRAPHIC NUMBER ZERO}, ⭕, ◎")
CROSSES = _words("x, \N{MULTIPLICATION SIGN}, ✕, ✖, ✗, ✘, ❌, ☒")
YES = _words("yes, y, true, si, sim, ja, oui, tak, ano, verdadero, vero, wahr, vrai") | TICKS
NO = _words("no, n, false, nein, nee, nej, non, nao, nie, ne, falso, falsch, faux, ☐")
REGULAR = _words("regular, standard")
DASHES = _words("-, \N{EN DASH}, \N{EM DASH}")
TOTAL = _words(
    "total, totals, subtotal, subtotals, sum, sums, suma, totales, totale, totaal, summe, gesamt,"
    "gesamtsumme, zwischensumme, somme, \N{GREEK SMALL LETTER SIGMA}, \N{N-ARY SUMMATION}"
)
STATISTIC = _words("average, avg, mean, median, promedio, mittelwert, moyenne")
NOTE = _words(
    "note, notes, comment, comments, remark, remarks, description, memo, info, nota, notas,"
    "comentario, comentarios, observaciones, descripcion, notiz, notizen, kommentar, bemerkung,"
    "bemerkungen, beschreibung, commentaire, commentaires, remarque, remarques"
)
LABEL = _words(
    "id, #, no, nr, index, row, code, sku, ref, reference, price, cost, weight, priority"
)
# What an order list calls its columns. `names` writes by the sets above, which must not change.
ORDER = _words(
    "order, orders, vin, chassis, ident, job, serial, auftrag, auftragsnr, auftragsnummer,"
    "bestellung, fahrgestellnummer, fin, pedido, orden, bastidor, commande, ordre, ordine, telaio"
)
MODEL = _words("model, models, variant, class, modell, variante, modelo, modele, modello")
QUANTITY = _words(
    "qty, quantity, count, units, pcs, demand, cars, vehicles, plan, menge, anzahl, stuck, stk,"
    "stuckzahl, bedarf, cantidad, unidades, demanda, quantite, qte, quantita, aantal, antal"
)
SCENARIO = _words(
    "scenario, forecast, normal, base, baseline, low, high, quiet, busy, actual, target, volume,"
    "mix, orders, today, szenario, prognose, soll, escenario, prevision, monday, tuesday,"
    "wednesday, thursday, friday, saturday, sunday, mon, tue, wed, thu, fri, sat, sun"
)
FILLER = _words("order, ordered, planned, total, number, no, nr, of, de")
MEASURE = _words(
    "seq, sequence, pos, position, rank, cycle, hours, hrs, minutes, min, seconds, time, takt, kg,"
    "doors, seats, price, cost, weight, priority, prio, stunden, preis, horas, precio, heures, prix"
)
SETTING = _words(
    "week, wk, kw, day, month, year, date, shift, line, plant, colour, color, paint, dealer,"
    "woche, tag, schicht, linie, werk, farbe, semana, dia, turno, linea, semaine, jour, couleur"
)
SHARE = _words("share, shares, percent, pct, mix, anteil, prozent, porcentaje")

COLOURS = _words("colour, color, paint, farbe, lack, couleur, teinte, colore, kleur, cor")
EQUIPMENT = _words("option, options, codes, features, equipment, extras, ausstattung, opciones")
CANCELLED = _words(
    "cancelled, canceled, cancel, cancellation, canc, cxl, deleted, void, voided, withdrawn,"
    "storniert, storno, geloscht, annule, annulee, anulado, anulada, cancelado, cancelada,"
    "annullato, geannuleerd, anulowane"
)

CYCLE, SLOT, OVERLOADS = "cycle", "fleet slot", "overloads"
ORDER_NUMBER, COLOUR = "order", "colour"
FIXED, PREVIOUS, CONDITIONS = "fixed", "previous", "line conditions"
FIRST_CYCLE = _words("first cycle, earliest cycle, from cycle")
LAST_CYCLE = _words("last cycle, latest cycle, to cycle, until cycle")
CYCLES = _words("cycle, cycles, position, ciclo, takt")

# Without brackets only a slash makes a ratio: `shift 6:30` and the date `1/3/2025` are plans.
_RATIO = re.compile(
    r"[(\[\uff08]\s*(\d{1,9})\s*(?:[/:\u2044\uff0f]|of|in)\s*(\d{1,9})\s*[)\]\uff09]$"
    r"|(?<![0-9/])(?<![0-9][.,])([0-9]{1,9})\s*[/\u2044]\s*([0-9]{1,9})$",
    re.IGNORECASE,
)
_OUT_OF = r"[/:\u2044\uff0f]|out of|of|in|per|every|de cada|de|cada|em|sur|su|von|aus|op|van|av|na"
_SPELLED = (
    rf"[(\[\uff08]?\s*(?:max\.?\s*)?([0-9]{{1,9}})\s*(?:{_OUT_OF})\s*([1-9][0-9]{{0,8}})"
    r"(?:\s*cars)?\s*[)\]\uff09]?"
)
_LONE_RATIO = re.compile(rf"'?{_SPELLED}", re.IGNORECASE)
_RATIO_LAST = re.compile(rf"(?<![0-9/:.,]){_SPELLED}$", re.IGNORECASE)
_RATIO_FIRST = re.compile(rf"{_SPELLED}\s+(?=[^\W\d])", re.IGNORECASE)
_CLOCK = re.compile(r"\b[0-9]{1,2}:(?:00|15|30|45)\b")
_LONGEST = 60


def plain(cell: str) -> str:
    """A short cell without case, accents, or the punctuation that people put after a word."""
    return _plain(str(cell)) if len(cell) <= _LONGEST else cell


def mentions(cell: str, words: frozenset[str]) -> bool:
    """Whether one of the words is in the cell, as in `Total cars` or `Planner's notes`."""
    return len(cell) <= _LONGEST and not words.isdisjoint(re.split(r"[ ()/:-]", plain(cell)))


def terms(header: str) -> list[str]:
    """A header's words, also where they run together as in `OrderNo` or `ORDER.ID`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header) if len(header) <= _LONGEST else ""
    return re.findall(r"\w+", plain(apart))


def says(header: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(terms(header))


def says_quantity(header: str) -> bool:
    """`Order qty` does, and `Door count` does not."""
    return says(header, QUANTITY) and set(terms(header)) <= QUANTITY | FILLER


def says_colour(header: str) -> bool:
    """`Paint colour` does, and `Seat colour` does not."""
    return says(header, COLOURS) and set(terms(header)) <= COLOURS | {"body", "code", "exterior"}


def says_cancelled(cell: str) -> bool:
    """`Cancelled by dealer` and `90 - storniert` do, and `not cancelled` does not."""
    return next((it for it in terms(cell) if not it.isdigit()), "") in CANCELLED


def says_plan(header: str) -> bool:
    """Whether a header explains a column of demands: by a word, a letter, a number or a date."""
    is_numbered = len(header) == 1 or any(map(str.isdigit, header))
    is_worded = says(header, QUANTITY | SCENARIO | TOTAL)
    return (is_numbered or is_worded) and not says(header, MEASURE)


def split_ratio(cell: str) -> tuple[str, int, int] | None:
    """The name, p and q of a header that ends in a ratio."""
    if not (match := _RATIO.search(cell, max(0, len(cell) - _LONGEST))):
        return None
    p, q = (int(number) for number in match.groups() if number)
    name = cell[: match.start()].strip() if match[1] else cell[: match.start()].rstrip(" \n\t:=_-")
    return name or cell, p, q


def split_any_ratio(cell: str) -> tuple[str, int, int] | None:
    """Also in spellings that another header may share by chance, such as `sunroof 1:3`."""
    if (ratio := split_ratio(cell)) or _CLOCK.search(cell[-_LONGEST:]):
        return ratio
    if match := _RATIO_LAST.search(cell, max(0, len(cell) - _LONGEST)):
        return cell[: match.start()].rstrip(" \n\t:=_-") or cell, int(match[1]), int(match[2])
    if match := _RATIO_FIRST.match(cell[:_LONGEST]):
        return cell[match.end() :], int(match[1]), int(match[2])
    return None


def lone_ratio(cell: str) -> tuple[int, int] | None:
    """The p and q of a cell that holds a ratio and nothing else."""
    match = len(cell) <= _LONGEST and _LONE_RATIO.fullmatch(cell)
    return (int(match[1]), int(match[2])) if match else None


def suggests_other_use(header: str) -> bool:
    """Whether a header says that its column holds something other than a plan."""
    label = plain(header) in LABEL or plain(header).startswith("unnamed: ")
    return label or any(mentions(header, words) for words in (NOTE, TOTAL, STATISTIC))


@lru_cache(maxsize=1024)
def _plain(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell.casefold().replace("_", " "))
    bare = "".join(letter for letter in letters if unicodedata.category(letter) != "Mn")
    return " ".join(bare.split()).rstrip(" ?:.*") or bare
