"""What the text around a meter file's table says against the way in which it would be read."""

import re
from pathlib import PurePath

from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.metering.files import wording as says
from settlement.metering.files.layouts import Layout
from settlement.metering.files.units import units_in
from settlement.metering.files.wording import among, plain_one
from settlement.register.columns import BadValue, quoted
from settlement.register.spelling import fold
from tariffs.refusal import Doubt

# `Transformador de 50 MVA` and `Capacidad (MVA): 50` describe the plant, and not the readings.
_RATING = re.compile(r"(?<![0-9])(?!20[0-9]{2} )[0-9]+ ?[km]va?r?\b|\b(?:capacidad|capacity|nominal|rating)\b.*")
_OF = r"(?:(?:perfil|registros?|lecturas?|reporte|magnitud|variable|canal|channel|quantity|unidad|units?|de) )*"
_NOT_ENERGY = re.compile(rf"{_OF}(?:{says.NOT_ENERGY})\b(?: [a-z]+)*(?: 20[0-9]{{2}})?")
_A_LEVEL = re.compile(r"\b(?:alta|media|baja|high|medium|low|nominal|level)\b")
_MULTIPLIER = re.compile(
    r"\b(?:multipl\w+|mult|constante?|escala|scal(?:e|ing)|factor(?: de (?:medicion|medida|conversion|facturacion))?)"
    r"\b(?: (?:de|del|of|by|por|factor|medidor|meter|medicion|lectura|es|is))*[\s:=,;.(]*[x*\u00d7]?\s*([0-9][0-9.,]*)"
    r"|(?:^|[\s(])[x\u00d7] ?([0-9][0-9.,]*)(?:\)|$)"
)
_OTHER_FACTOR = re.compile(r"\b(?:power|load|capacity|plant|loss) factor")
_INCLUDED = re.compile(r"(?<!\bno )(?<!\bnot )\b(?:aplicad[ao]|incluid[ao]|applied|included)\b")
_LABELLED = re.compile(r"(?i)\b(?:punto|point|medidor|meter|contador|planta?)\b(?: (?:id|no|code))?[\s:=#.,;]+(.+)")
_THOUSANDS = re.compile(r"\b(?:en miles|in thousands)\b(?! (?:de|of) )")
_STATES_A_UNIT = re.compile(
    rf"\b(?:valores|cifras|datos|values|figures|unidad(?:es)?|units?)(?: en| in)? (?:{says.UNIT})$"
)
ONE = r"1(?:[.,]0{1,2})?"


def check_title(sheet: Sheet, layout: Layout, points: Codes, checking: Checking) -> None:
    """Raises `BadValue` for a title that makes the readings another quantity's, scale's or point's."""
    lines, names = sheet.title.splitlines(), [sheet.name, PurePath(sheet.upload.name).stem]
    _check_quantity(sheet, layout, lines, names, checking)
    for line in lines:
        _check_multiplier(line)
        _check_unit(sheet, layout, line, checking)
    if not layout.point and not layout.wide and (number := layout.values[0].point) is not None:
        _check_point(sheet, points.codes[number], points, checking)
    for text in [*lines, *(value.header for value in layout.values[:1] if not layout.wide)]:
        if _is_aside(plain_one(text)):
            checking.warnings.append(other_channel(sheet.label, text))
    for line in lines:
        if _is_guessed(plain_one(line)):
            doubt = _("%(file)s says %(value)s. Check that its readings were measured.")
            checking.warnings.append(Doubt(doubt % {"file": sheet.label, "value": quoted(line)}))


def not_active(text: str) -> str:
    cause = _("%(value)s is not active energy or power; give only readings in kWh, MWh, kW or MW")
    return cause % {"value": quoted(text)}


def other_channel(file: str, text: str) -> Doubt:
    doubt = _("%(file)s says %(value)s. Check that these are the meter and the direction on which the point is billed.")
    return Doubt(doubt % {"file": file, "value": quoted(text)})


def _is_aside(text: str) -> bool:
    received = re.search(rf"\b(?:{says.UNIT}|energia|energy|activa|canal|channel) (?:{says.RECEIVED})\b", text)
    both = re.search(r"\b(?:delivered|entregad[ao]s?)\b", text)
    spare = re.search(rf"medidor (?:de )?(?:{says.CHECK_METER})\b|\b(?:{says.CHECK_METER}) meter\b", text)
    return bool((received and not both) or spare)


def _is_guessed(text: str) -> bool:
    """`Real y pronóstico`, `sin datos estimados` and the legend `E = estimado` do not speak of every reading."""
    guessed = among(says.NOT_MEASURED, "(?:energia|generacion|demanda) programada")
    return bool(re.search(guessed, text)) and not re.search(among("real(?:es)?|actual|sin|not?|e"), text)


def _check_quantity(sheet: Sheet, layout: Layout, lines: list[str], names: list[str], checking: Checking) -> None:
    other = among(says.NOT_ACTIVE, says.NOT_ENERGY)
    if not layout.wide and re.search(other, plain_one(header := layout.values[0].header)):
        raise BadValue(not_active(header))
    headed = bool(layout.unit) or all(units_in(value.header) for value in layout.values)
    # A title may well speak of a column that is left out.
    if headed and any(re.search(other, plain_one(h)) for h in sheet.headers if h not in layout.read):
        return
    for text in [*lines, *([] if headed else names)]:
        words = _RATING.sub("", plain_one(text))
        if re.search(among(says.NOT_ACTIVE), words):
            if not (units_in(text) or re.search(r"\bactiv[ae]\b", words)):
                raise BadValue(not_active(text))
            if not headed:
                checking.warnings.append(other_channel(sheet.label, text))
        elif not headed and words == plain_one(text) and _NOT_ENERGY.fullmatch(words) and not _A_LEVEL.search(words):
            raise BadValue(not_active(text))


def _check_multiplier(line: str) -> None:
    text = _OTHER_FACTOR.sub("", fold(line))
    # The unit takes up the thousand of `kWh x 1000`.
    text = re.sub(r"[km]wh? ?[x*\u00d7] ?1[., ]?000(?![.,]?[0-9])", "", text)
    factors = [(first or second).rstrip(".,") for first, second in _MULTIPLIER.findall(text)]
    scaled = _THOUSANDS.search(text) or any(not re.fullmatch(ONE, factor) for factor in factors)
    if scaled and not _INCLUDED.search(text):
        cause = _("%(value)s is not applied; give readings that include it, and take it out of the title")
        raise BadValue(cause % {"value": quoted(line)})


def _check_unit(sheet: Sheet, layout: Layout, line: str, checking: Checking) -> None:
    read = {value.unit for value in layout.values if value.unit}
    if read and _STATES_A_UNIT.search(plain_one(line)) and not read & units_in(line):
        doubt = _("%(file)s says %(value)s, but its readings were taken to be in %(unit)s. Check the unit.")
        unit = ", ".join(sorted(each.symbol for each in read))
        checking.warnings.append(Doubt(doubt % {"file": sheet.label, "value": quoted(line), "unit": unit}))


def _check_point(sheet: Sheet, given: str, points: Codes, checking: Checking) -> None:
    titled = {code for line in sheet.title.splitlines() for code in _points_in(line, points)}
    if titled and given not in titled:
        cause = _("the title names %(named)s, but the readings would be stored for %(point)s")
        raise BadValue(cause % {"named": quoted(min(titled)), "point": quoted(given)})
    named = _points_in(sheet.name, points) or _points_in(PurePath(sheet.upload.name).stem, points)
    if named and given not in named | titled:
        doubt = _("%(file)s is named after %(named)s. Check that its readings are those of %(point)s.")
        checking.warnings.append(Doubt(doubt % {"file": sheet.label, "named": min(named), "point": given}))


def _points_in(text: str, points: Codes) -> set[str]:
    """A code that could be a mere word or number counts only after a label."""
    tokens = [*re.findall(r"\w+(?:[-./]\w+)*", text), *re.findall(r"[^\W_]+(?:-[^\W_]+)*", text)]
    candidates = [token for token in tokens if re.search("[0-9]", token) and re.search(r"[^\W\d]", token)]
    if labelled := _LABELLED.search(text):
        candidates += [labelled[1], *labelled[1].split()[:1]]
    return {points.codes[number] for each in [text, *candidates] if (number := points.find(each)) is not None}
