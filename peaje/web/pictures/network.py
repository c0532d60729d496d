"""A run's network: its zones and the loading of its lines, or what a chosen node uses of them."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from urllib.parse import urlencode

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from peaje.web.kit.page import Finder, Key, Option, Panel, Picture
from peaje.web.pictures.layout import is_geographic
from peaje.web.pictures.network_drawing import MOST_NAMED, Spot, Wire, network_drawing
from peaje.web.pictures.run_network import RunNetwork
from settlement.rates.models import Run
from settlement.regimes.panama.drawn import LineUse, MapLine, MapNode
from settlement.reports.report import Amount, Cell, Report, shown, trimmed, written
from tariffs.charges import Side
from tariffs.money import cents, round_half_up
from tariffs.refusal import Refusal

ANCHOR = "network"
ZONE_COLOURS, LINE_WIDTHS = 10, 4
# In per cent, the top of each class but the last.
LOADINGS, SHARES = (50, 80, 100), (10, 50)


def no_network() -> Picture:
    return Picture(title=_("Network"), note=_("Published rates were not calculated here, so they have no network."))


def network_picture(run: Run, asked: Mapping[str, str]) -> Picture:
    """`asked` is the page's query, in which the picture's own links put `node`, `side` and `zone`."""
    network = RunNetwork(run)
    if not network.nodes:
        return Picture(title=_("Network"), note=_("This run has no nodes."))
    view, code = _View(network), asked.get("node", "").strip()
    if code not in network.nodes:
        unknown = _("This run has no node %(node)s.") % {"node": code} if code else ""
        return view.loading(asked.get("zone", ""), unknown)
    node = network.nodes[code]
    side = Side(asked["side"]) if asked.get("side") in list(Side) else max(Side, key=node.traced.__getitem__)
    try:
        return view.use(node, side)
    except Refusal as refusal:
        return view.loading("", " ".join(refusal.causes))


def _url(**query: object) -> str:
    return f"?{urlencode(query)}#{ANCHOR}"


def _loading(line: MapLine) -> Fraction:
    return 100 * Fraction(line.largest_flow_mw) / Fraction(line.rating_mw)


def _classes(tops: Sequence[int]) -> list[str]:
    middle = (f"{low}–{high}%" for low, high in pairwise(tops))
    return [f"≤ {tops[0]}%", *middle, f"> {tops[-1]}%"]


def _tip(headers: Sequence[str], row: Sequence[Cell]) -> str:
    return "\n".join(f"{header}: {shown(cell)}" for header, cell in zip(headers, row, strict=True))


class _View:
    def __init__(self, network: RunNetwork) -> None:
        self.network, self.symbol = network, network.regime.currency_symbol
        self.zones = sorted({node.zone for node in network.nodes.values()})
        self.voltages = sorted({line.kv for line in network.lines}, reverse=True)

    def loading(self, zone: str, lead: str) -> Picture:
        network = self.network
        inside = {code for code, node in network.nodes.items() if str(node.zone) == zone}
        lines = [line for line in network.lines if not inside or inside.intersection(line.ends)]
        headers = [*self._line_headers(), _("Largest flow (MW)"), _("Rating (MW)"), _("Loading (%)"), _("Cost")]
        rows = [
            [
                *self._line_cells(line),
                *(round_half_up(line.largest_flow_mw, 1), trimmed(line.rating_mw), round_half_up(_loading(line), 1)),
                self._money(line.cost),
            ]
            for line in lines
        ]
        wires = [
            self._wire(line, f"picture-load-{bisect_left(LOADINGS, _loading(line))}", _tip(headers, row))
            for line, row in sorted(zip(lines, rows, strict=True), key=lambda pair: _loading(pair[0]))
        ]
        keys = [
            Key(_("Loading %(range)s") % {"range": label}, f"picture-key picture-load-{index}", "line")
            for index, label in enumerate(_classes(LOADINGS))
        ]
        title = _("Network: zone %(zone)s") % {"zone": zone} if inside else _("Network")
        note = _("Loading is the year's largest flow over the line's rating. Choose a node to see what it uses.")
        return Picture(
            title=title,
            anchor=ANCHOR,
            finder=self._finder(),
            options=[self._zone_options(zone if inside else "")],
            lead=lead,
            panels=[self._panel(title, inside or network.nodes, wires, keys)],
            note=f"{note} {self._placing()}",
            figures=Report(_("Figures"), headers, rows),
        )

    def use(self, node: MapNode, side: Side) -> Picture:
        network, uses = self.network, self.network.use(node, side)
        lines = {line.code: line for line in network.lines}
        headers = [*self._line_headers(), _("Mean use (MW)"), _("Share of its flow (%)"), _("Traced cost")]
        rows = [[*self._line_cells(lines[use.line]), *self._use_cells(use)] for use in uses]
        used = {use.line for use in uses}
        # A large grid would hide the few lines that matter.
        whole = len(network.nodes) <= MOST_NAMED
        wires = [
            self._wire(line, "picture-unused", _tip(self._line_headers(), self._line_cells(line)))
            for line in network.lines
            if line.code not in used and (whole or node.code in line.ends)
        ]
        for use, row in zip(uses, rows, strict=True):
            css = f"picture-{side} picture-use-{bisect_left(SHARES, round(100 * use.share, 2))}"
            wires.append(self._wire(lines[use.line], css, _tip(headers, row)))
        keys = [
            Key(_("%(range)s of its flow") % {"range": label}, f"picture-key picture-{side} picture-use-{n}", "line")
            for n, label in enumerate(_classes(SHARES))
        ]
        keys.append(Key(_("Not used"), "picture-key picture-unused", "line"))
        cost = self._money(node.traced[side])
        facts = {"node": f"{node.name} ({node.code})", "side": _(side.label), "cost": shown(cost)}
        title = _("Network: what %(node)s uses") % {"node": node.name}
        lead = _("Cost traced to the %(side)s of %(node)s: %(cost)s a year, at base prices.")
        note = _("The costs are rounded so that they add up to the run's figure for the node.")
        sides = [Option(self._traced(node, each), _url(node=node.code, side=each), each == side) for each in Side]
        return Picture(
            title=title,
            anchor=ANCHOR,
            finder=self._finder(),
            options=[[Option(_("Whole network"), _url()), *sides]],
            lead=(lead if uses else _("The %(side)s of %(node)s uses no line.")) % facts,
            panels=[self._panel(title, network.nodes if whole else [node.code], wires, keys, node)],
            note=f"{note} {self._placing()}",
            figures=Report(_("Figures"), headers, [*rows, [_("Total"), *[None] * (len(headers) - 2), cost]]),
            totals=[-1],
        )

    def _panel(
        self,
        name: str,
        codes: Collection[str],
        wires: Sequence[Wire],
        keys: Sequence[Key],
        chosen: MapNode | None = None,
    ) -> Panel:
        places = self.network.places()
        nodes = [self.network.nodes[code] for code in sorted({*codes, *(end for wire in wires for end in wire.ends)})]
        spots = {
            node.code: Spot(
                place=places[node.code],
                name=node.name,
                sign=str(node.zone),
                css=self._zone_css(node.zone),
                tip="\n".join(
                    [f"{node.name} ({node.code})", f"{_('Zone')} {node.zone}", *(self._traced(node, s) for s in Side)]
                ),
                url=_url(node=node.code),
                chosen=node is chosen,
            )
            for node in nodes
        }
        widths: dict[str, list[str]] = {}
        for kv in self.voltages:
            widths.setdefault(self._width_css(kv), []).append(written(trimmed(kv)))
        voltages = [Key(f"{' / '.join(kvs)} kV", f"picture-plain {css}", "line") for css, kvs in widths.items()]
        zones = [Key(f"{_('Zone')} {zone}", self._zone_css(zone), "dot") for zone in sorted({n.zone for n in nodes})]
        return Panel(network_drawing(name, spots, wires), [*keys, *voltages, *zones])

    def _zone_css(self, zone: int) -> str:
        return f"picture-zone-{self.zones.index(zone) % ZONE_COLOURS}"

    def _width_css(self, kv: Decimal) -> str:
        return f"picture-kv-{min(self.voltages.index(kv), LINE_WIDTHS - 1)}"

    def _wire(self, line: MapLine, css: str, tip: str) -> Wire:
        return Wire(ends=line.ends, css=f"{self._width_css(line.kv)} {css}", tip=tip)

    def _money(self, value: Decimal) -> Amount:
        return Amount(cents(value), self.symbol)

    def _traced(self, node: MapNode, side: Side) -> str:
        return f"{capfirst(_(side.label))}: {shown(self._money(node.traced[side]))}"

    def _line_headers(self) -> list[str]:
        return [_("Line"), _("Between"), "kV"]

    def _line_cells(self, line: MapLine) -> list[Cell]:
        return [line.code, " – ".join(line.ends), trimmed(line.kv)]

    def _use_cells(self, use: LineUse) -> list[Cell]:
        mw, percent = round_half_up(Fraction(use.mean_mw), 3), round_half_up(100 * Fraction(use.share), 2)
        return [mw, percent, self._money(use.cost)]

    def _finder(self) -> Finder:
        return Finder("node", _("Node"), list(self.network.nodes))

    def _zone_options(self, chosen: str) -> list[Option]:
        zones = (Option(f"{_('Zone')} {zone}", _url(zone=zone), str(zone) == chosen) for zone in self.zones)
        return [Option(_("Whole network"), _url(), not chosen), *zones]

    def _placing(self) -> str:
        known = [node.place for node in self.network.nodes.values()]
        if not is_geographic(known):
            return _("Too few nodes have coordinates, so this is a diagram and not a map.")
        note = _("Nodes are near their coordinates, and moved apart to be legible; the map is not to scale.")
        return note if all(known) else note + " " + _("Those with no coordinates are placed by their lines.")
