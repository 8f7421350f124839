"""The words and forms that mean something in a sheet, in English and its nearest neighbours."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


TYPE = _words("type, types, type name, vehicle type, car type, tipo, tipos, typ")
FLEET = _words("fleet, fleets, is fleet, fleet type, flota, flotte")
YES = _words("yes, y, x, true, si, ja, oui, verdadero, wahr, vrai, ✓, ✔, ☑, ☒")
NO = _words("no, n, false, nein, non, falso, falsch, faux, ☐")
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

CYCLE, SLOT, OVERLOADS = "cycle", "fleet slot", "overloads"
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
_LONGEST = 60


def plain(cell: str) -> str:
    """A short cell without case, accents, or the punctuation that people put after a word."""
    return _plain(str(cell)) if len(cell) <= _LONGEST else cell


def mentions(cell: str, words: frozenset[str]) -> bool:
    """Whether one of the words is in the cell, as in `Total cars` or `Planner's notes`."""
    return len(cell) <= _LONGEST and not words.isdisjoint(re.split(r"[ ()/:-]", plain(cell)))


def split_ratio(cell: str) -> tuple[str, int, int] | None:
    """The name, p and q of a header that ends in a ratio."""
    if not (match := _RATIO.search(cell, max(0, len(cell) - _LONGEST))):
        return None
    p, q = (int(number) for number in match.groups() if number)
    name = cell[: match.start()].strip() if match[1] else cell[: match.start()].rstrip(" \n\t:=_-")
    return name or cell, p, q


def is_aside(header: str) -> bool:
    """Whether a header says that its column holds something other than a plan."""
    label = plain(header) in LABEL or plain(header).startswith("unnamed: ")
    return label or any(mentions(header, words) for words in (NOTE, TOTAL, STATISTIC))


@lru_cache(maxsize=1024)
def _plain(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell.casefold().replace("_", " "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(bare.split()).rstrip(" ?:.*") or bare
