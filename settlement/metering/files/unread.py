"""The columns of a meter file that hold no time, point or value, judged by their headers and their distinct cells."""

import re
from collections import defaultdict
from collections.abc import Iterator

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.asides import MOST_NAMED
from settlement.files.codes import Codes
from settlement.files.header_row import plain_text
from settlement.files.numbers import NATIVE
from settlement.files.sheets import Sheet
from settlement.metering.files import headers as meaning
from settlement.metering.files import wording as says
from settlement.metering.files.blame import Blame
from settlement.metering.files.titles import ONE, not_active, other_channel
from settlement.metering.files.units import split_unit, units_in
from settlement.metering.files.wording import among, phrase, plain, plain_one, whole
from settlement.register.columns import quoted
from tariffs.refusal import Doubt

# A column with more distinct words than this in one slice holds remarks or references, and not kinds.
MOST_KINDS = 50
_STATUS = (
    r"estados?|estatus|status|state|calidad|quality|qual|flags?|banderas?|validez|validacion|validation|validity"
    r"|indicador|condicion|(?:tipo (?:de )?(?:lectura|dato))|read(?:ing)? type"
)
_VALID = r"valid[ao]?|ok"
_GUESSED = whole(rf"(?:(?:{says.OF_DATA}|is|es) )?(?:{says.NOT_MEASURED})(?: (?:{says.OF_DATA}))?")
_QUANTITY = r"magnitud|quantity|variable|canal|channel|medida|measure(?:ment)?|parametro|parameter|obis|uom|um"
_CHANNEL = r"canal|channel|sentido|direction|flujo|flow|obis"
_ABOUT = rf"{_STATUS}|{_VALID}|{says.MISSING}|is|es|de|del|la|data|datos?|lectura|reading|medicion|code|codigo|valor"


class Unread:
    """`gaps` takes each slice in turn, and `warnings` then has what is left to say."""

    def __init__(self, sheet: Sheet, blame: Blame, points: Codes) -> None:
        self._sheet, self._blame, self._layout, self._points = sheet, blame, blame.layout, points
        self._headers = {h: plain_one(h) for h in sheet.headers if h not in self._layout.read}
        self._refused: set[str] = set()
        self._doubts: list[str] = []
        self._marked = 0
        self._statuses = defaultdict[str, set[str]](set)
        # For a column that tells meters or channels apart: each `point` with the `kind` and first `cell` and `row`.
        self._series: dict[str, pl.DataFrame] = {}
        self._directed: set[str] = set()

    def gaps(self, part: Sheet) -> pl.Series | None:
        """Which value cells, column after column, are marked as missing or invalid. None if none is."""
        marks: dict[int, pl.Series] = {}
        for header in self._headers:
            cells = part.cells[header]
            kinds = cells.drop_nulls().unique().to_frame("cell")
            if not (self._is_status(header) or meaning.is_multiplier(header) or self._tells_apart(header)):
                kinds = kinds.filter(pl.col("cell").str.contains(r"^\W*\p{L}|^[0-9] ?-? ?\p{L}"))
            kinds = kinds.with_columns(text=plain(pl.col("cell").str.strip_prefix(NATIVE)))
            if kinds.is_empty() or header in self._refused:
                continue
            for cell, cause in self._faults(header, kinds, part):
                self._refuse(header, part.rows.filter(cells == cell)[0], cause)
                break
            self._note_series(header, kinds, part)
            if len(missing := self._missing(header, kinds, cells)):
                marked = cells.is_in(missing.implode()).fill_null(False)
                self._marked += int(marked.sum())
                for column in self._columns_of(header):
                    marks[column] = marks.get(column, marked) | marked
        if not marks:
            return None
        none = pl.repeat(False, len(part.cells), eager=True)
        return pl.concat([marks.get(column, none) for column in range(len(self._layout.values))])

    def warnings(self) -> list[str]:
        """It also refuses a point that has both directions."""
        file, found = self._blame.label, list(self._doubts)
        if self._marked:
            warning = _("%(file)s: the readings marked as missing or invalid were left as gaps. Rows: %(count)d.")
            found.append(warning % {"file": file, "count": self._marked})
        for header, cells in self._statuses.items():
            odd = sorted(cell for cell in cells if not re.search(self._sound(header), plain_one(cell)))
            # One code throughout tells no reading from another, unless it is a letter that may stand for a fault.
            if odd and (len(cells) > 1 or re.fullmatch("(?i)[a-z]", odd[0])):
                found.append(self._taken_as_real(header, odd))
        for header, series in self._series.items():
            several = series.filter(pl.len().over("point") > 1)
            if several.is_empty() or header in self._refused:
                continue
            first, second = several.filter(pl.col("point") == pl.col("point").first()).head(2).rows(named=True)
            both = {"first": quoted(plain_text(first["cell"])), "second": quoted(plain_text(second["cell"]))}
            if header in self._directed:
                cause = _("%(first)s and %(second)s are both given for one point; keep only the one that is billed")
                self._refuse(header, second["row"], cause % both)
            else:
                doubt = _(
                    "%(file)s: the column %(column)s gives both %(first)s and %(second)s for one point. They are not "
                    "added up: check that each reading is the point's whole energy."
                )
                found.append(Doubt(doubt % {"file": file, "column": quoted(header), **both}))
        return found

    def told_apart(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Of repeats at `row` and `first_row`, those that differ in an unread column, which `header` names."""
        telling = [h for h in self._headers if not (meaning.is_counter(h) or self._is_status(h) or h.lower() == "id")]
        pairs = pairs.with_columns(pl.col("row", "first_row").cast(pl.Int64))
        if not telling or pairs.is_empty():
            return pairs.clear()
        wanted = pl.concat([pairs["row"], pairs["first_row"]]).implode()
        parts = [part.without(~part.rows.is_in(wanted)) for part in self._sheet.slices()]
        cells, rows = pl.concat(part.cells.select(telling) for part in parts), pl.concat(part.rows for part in parts)
        later, earlier = (cells[rows.search_sorted(pairs[name])] for name in ("row", "first_row"))
        header = pl.coalesce(pl.when(later[h].ne_missing(earlier[h])).then(pl.lit(h)) for h in telling)
        return pairs.with_columns(header=header).drop_nulls("header")

    def _refuse(self, header: str, row: int, cause: str) -> None:
        self._refused.add(header)
        self._blame.at(row, header, cause)

    def _heads(self, header: str, *patterns: str) -> bool:
        return bool(re.search(among(*patterns), self._headers[header]))

    def _is_status(self, header: str) -> bool:
        asks = re.search(rf"^(?:(?:is|es|dato|lectura) )?(?:{_VALID}|{says.STRUCK_OUT})$", self._headers[header])
        return bool(asks) or self._heads(header, _STATUS)

    def _tells_apart(self, header: str) -> bool:
        return self._heads(header, _CHANNEL) or meaning.is_meter(header)

    def _faults(self, header: str, kinds: pl.DataFrame, part: Sheet) -> Iterator[tuple[str, str]]:
        """Cells that make their row's value another quantity's, scale's or point's, each with its cause."""
        if meaning.is_multiplier(header):
            scaled = kinds["cell"].filter(~kinds["cell"].str.contains(rf"^{NATIVE}?[xX]?{ONE}$"))
        else:
            scaled = _matching(kinds, "^x ?10+(?: 000)*$") if len(kinds) == 1 else kinds["cell"].clear()
        for cell in scaled.sort():
            cause = _("%(value)s is not applied; give readings that include it, and take that column out")
            yield cell, cause % {"value": quoted(header)}
        if self._heads(header, _QUANTITY):
            other = among(says.NOT_ACTIVE, says.NOT_ENERGY) + "|" + phrase(says.SYMBOLS)
        else:
            other = phrase(says.NOT_ACTIVE, *([says.NOT_ENERGY] if part.cells[header].null_count() == 0 else []))
        for cell in _matching(kinds, other):
            yield cell, not_active(cell)
        read_in = {value.unit for value in self._layout.values}
        for cell in _matching(kinds, phrase(says.UNIT)).head(MOST_KINDS):
            if None not in read_in and not units_in(cell) & read_in:
                cause = _("%(value)s is not the unit in which the readings would be taken; say it with --unit")
                yield cell, cause % {"value": quoted(cell)}
        yield from self._other_points(header, kinds["cell"], part)

    def _other_points(self, header: str, distinct: pl.Series, part: Sheet) -> Iterator[tuple[str, str]]:
        layout, find = self._layout, self._points.find
        if layout.wide or (not meaning.is_meter(header) and (layout.point or len(distinct) > MOST_KINDS)):
            return
        # A meter's number may be some point's code by chance.
        named = [cell for cell in distinct.filter(distinct.str.contains(r"\p{L}")) if find(cell) is not None]
        own = pl.col(layout.point) if layout.point else pl.lit(self._points.codes[layout.values[0].point or 0])
        pairs = part.cells.filter(pl.col(header).is_in(named)).select(header, own.alias("")) if named else None
        for cell, point in () if pairs is None else pairs.drop_nulls().unique(maintain_order=True).rows():
            if find(cell) != find(point):
                cause = _("%(value)s is another point than %(point)s, for which the reading would be stored")
                yield cell, cause % {"value": quoted(cell), "point": quoted(plain_text(point))}

    def _note_series(self, header: str, kinds: pl.DataFrame, part: Sheet) -> None:
        text, label = pl.col("text"), self._blame.label
        aside = _matching(kinds, phrase(says.RECEIVED, says.CHECK_METER))
        self._doubts += [other_channel(label, cell) for cell in aside.head(1)]
        asks = re.search(_GUESSED, self._headers[header])
        if len(guessed := _matching(kinds, whole(_GUESSED, *([says.YES] if asks else [])))):
            self._doubts.append(self._taken_as_real(header, guessed.head(MOST_NAMED).to_list()))
        way = pl.coalesce(pl.when(text.str.contains(phrase(p))).then(pl.lit(p)) for p in says.DIRECTIONS)
        directed = kinds.with_columns(kind=way).drop_nulls("kind")
        if len(directed) == len(kinds) and not self._is_status(header):
            self._directed.add(header)
            kinds = directed
        elif self._tells_apart(header):
            kinds = kinds.with_columns(kind=text)
        else:
            return
        point = part.cells[self._layout.point] if self._layout.point else pl.lit("")
        firsts = part.cells.select(point=point, cell=header, row=part.rows)
        firsts = firsts.unique(["point", "cell"], keep="first").join(kinds.select("cell", "kind"), on="cell")
        seen = pl.concat([self._series.get(header, firsts.clear()), firsts])
        self._series[header] = seen.sort("row").unique(["point", "kind"], keep="first", maintain_order=True)

    def _missing(self, header: str, kinds: pl.DataFrame, cells: pl.Series) -> pl.Series:
        of_data = f"(?:(?:{says.OF_DATA}|[a-z0-9]) )?"
        marks = rf"^{of_data}(?:{says.MISSING})(?: (?:data|value|reading|interval|dato|lectura))?$"
        if self._heads(header, says.NOT_ACTIVE, says.NOT_ENERGY):
            return cells.clear()
        if not self._is_status(header):
            # Among numbers, `sin dato` speaks of its own column.
            found = _matching(kinds, marks)
            return found.clear() if len(found) and cells.str.contains(rf"^{NATIVE}?-?[0-9.,]+$").any() else found
        answer = (
            [says.YES] if self._heads(header, says.STRUCK_OUT) else [says.NO] if self._heads(header, _VALID) else []
        )
        found = _matching(kinds, f"{marks}|{whole(says.MISSING_AS_STATUS, *answer)}|^(?:{says.MISSING})\\b")
        others = kinds.filter(~pl.col("cell").is_in(found.implode()))["cell"].sort().head(MOST_KINDS)
        self._statuses[header].update(map(plain_text, others), [""] if cells.has_nulls() else [])
        return found

    def _sound(self, header: str) -> str:
        answer = (
            [says.NO] if self._heads(header, says.STRUCK_OUT) else [says.YES] if self._heads(header, _VALID) else []
        )
        # What is not measured has a doubt of its own.
        return whole(says.SOUND, _GUESSED, *answer)

    def _taken_as_real(self, header: str, cells: list[str]) -> Doubt:
        doubt = _(
            "%(file)s: readings marked %(marks)s in the column %(column)s are taken as measured. "
            "Check that they are, or empty their values."
        )
        marks = ", ".join(map(quoted, cells[:MOST_NAMED]))
        return Doubt(doubt % {"file": self._blame.label, "marks": marks, "column": quoted(header)})

    def _columns_of(self, header: str) -> list[int]:
        """`Estado D-1` marks only the column `D-1`, and `Estado` them all."""
        subject = " ".join(re.sub(among(_ABOUT), "", self._headers[header]).split())
        values = self._layout.values
        own = [n for n, value in enumerate(values) if subject and plain_one(split_unit(value.header)[0]) == subject]
        return own or list(range(len(values)))


def _matching(kinds: pl.DataFrame, pattern: str) -> pl.Series:
    return kinds.filter(pl.col("text").str.contains(pattern))["cell"].sort()
