"""Nodes and lines from a grid file, joined to what such a file lacks: zones, lengths and classes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.files.headings import has_required
from settlement.files.sheets import Sheet
from settlement.intake.cells import typed_rows
from settlement.intake.row_table import PlacedRow, RowTable
from settlement.intake.table import Loading, Tally
from settlement.log.writer import Writer
from settlement.regimes.panama.market_tables import LineRegistered, NodeRegistered, Since
from settlement.register.columns import BadValue, Choice, Code, Day, Number, Power, Text, Whole
from settlement.register.rows import Field, Row, fields_of
from settlement.register.snapshot import Snapshot
from tariffs.grid.cases import Branch, Case
from tariffs.panama.market import LineClass
from tariffs.refusal import listing

BUS = Whole(_("bus"), most=10**9)
# The register's reactances are per unit on this base, whatever the file's.
BASE_MVA = 100


@dataclass(frozen=True, kw_only=True)
class BusZone:
    bus: Annotated[int, BUS]
    since: Since = None
    zone: Annotated[int, Whole(_("zone"), least=1, most=999)]
    name: Annotated[str | None, Text(_("name"))] = None
    latitude: Annotated[Decimal | None, Number(_("latitude"), least=None, most=90)] = None
    longitude: Annotated[Decimal | None, Number(_("longitude"), least=None, most=180)] = None


@dataclass(frozen=True, kw_only=True)
class BranchDetails:
    from_bus: Annotated[int, BUS]
    to_bus: Annotated[int, BUS]
    circuit: Annotated[str, Code(_("circuit"))] = "1"
    since: Since = None
    length_km: Annotated[Decimal, Number(_("length (km)"), most=10_000)]
    assigned_to: Annotated[LineClass, Choice(_("assigned to"), options=LineClass)]
    in_service: Annotated[date, Day(_("in service"))]
    retired: Annotated[date | None, Day(_("retired"))] = None
    line: Annotated[str | None, Code(_("line"))] = None
    kv: Annotated[Decimal | None, Number(_("voltage (kV)"), nonzero=True, most=2000)] = None
    rating_mw: Annotated[Decimal | None, Power(_("rating (MW)"), nonzero=True)] = None


class _Joined:
    """A table that is read beside the load's grid file, and recorded as rows of `kind`."""

    name: str
    title: str
    fields: Sequence[Field]
    kind: type[Row]

    def fits(self, headers: Sequence[str]) -> bool:
        return has_required(self.name, self.fields, headers)

    def record(self, sheets: Sequence[Sheet], loading: Loading) -> Tally:
        if loading.grid is None:
            if not loading.problems:
                cause = gettext("this table is joined to a MATPOWER or PSS/E file, which must be in the same load")
                loading.problems.add(sheets[0].label, None, None, cause)
            return Tally(self.kind.table)
        upload, case = loading.grid
        before = len(loading.problems)
        rows = [(s, n, values) for s in sheets for n, values in typed_rows(s, self.name, self.fields, loading)]
        placed, unmatched = self.join(case, rows, loading)
        if unmatched and len(loading.problems) == before:
            cause = gettext("it has no row for %(names)s of %(file)s") % {
                "names": listing(unmatched),
                "file": upload.name,
            }
            loading.problems.add(sheets[0].label, None, None, cause)
        tally = RowTable(self.kind).record_rows(placed, loading)
        if tally.new or tally.corrected:
            loading.evidence.keep_upload(upload)
        return tally

    def join(
        self, case: Case, rows: Sequence[tuple[Sheet, int, dict[str, Any]]], loading: Loading
    ) -> tuple[list[PlacedRow], list[str]]:
        """The rows to record, and what the file has that the table does not."""
        raise NotImplementedError

    def withdraw(self, key: Sequence[str], reason: str | None, log: Writer) -> str:
        raise BadValue(gettext("its rows are stored in the table %(table)s") % {"table": self.kind.table})

    def refers_to(self, snapshot: Snapshot, table: str, code: str) -> bool:
        return False


class GridBuses(_Joined):
    name, title, fields, kind = "grid_buses", _("Zones of a grid file"), fields_of(BusZone), NodeRegistered

    def join(
        self, case: Case, rows: Sequence[tuple[Sheet, int, dict[str, Any]]], loading: Loading
    ) -> tuple[list[PlacedRow], list[str]]:
        buses, placed = {bus.number: bus for bus in case.buses}, []
        for sheet, number, values in rows:
            if bus := buses.get(values.pop("bus")):
                name = " ".join("".join(filter(str.isprintable, bus.name)).split()) or str(bus.number)
                placed.append(
                    PlacedRow(NodeRegistered(node=str(bus.number), **{"name": name, **values}), sheet, number)
                )
            else:
                loading.problems.add(sheet.label, number, "bus", gettext("the grid file has no such bus"))
        given = {each.row.subject for each in placed}
        missing = [str(number) for number in buses if str(number) not in given]
        loading.problems.rejected[self.kind.table].update(missing)
        return placed, missing


class GridBranches(_Joined):
    name, title, fields, kind = "grid_branches", _("Lengths of a grid file"), fields_of(BranchDetails), LineRegistered

    def join(
        self, case: Case, rows: Sequence[tuple[Sheet, int, dict[str, Any]]], loading: Loading
    ) -> tuple[list[PlacedRow], list[str]]:
        """A branch that is out of service in the file needs no row; with one, the row's dates decide."""
        index = _by_ends(case.branches)
        kv = {bus.number: bus.base_kv for bus in case.buses}
        nodes = Snapshot.latest().subjects(NodeRegistered.table) | loading.problems.rejected[NodeRegistered.table]
        placed, used = [], set()
        for sheet, number, values in rows:
            row = BranchDetails(**values)
            found = index.get((row.from_bus, row.to_bus, row.circuit), [])
            faults = list(_faults(row, found, kv, nodes))
            for column, cause in faults:
                loading.problems.add(sheet.label, number, column, cause)
            if not faults:
                used.add(found[0])
                placed.append(PlacedRow(_line(row, found[0], kv, case.network.base_mva), sheet, number))
        return placed, [branch.label for branch in case.branches if branch.in_service and branch not in used]


def _by_ends(branches: Sequence[Branch]) -> dict[tuple[int, int, str], list[Branch]]:
    """A row may give the ends in either order, unless the file has a branch in each."""
    exact: dict[tuple[int, int, str], list[Branch]] = {}
    for branch in branches:
        exact.setdefault((branch.from_bus, branch.to_bus, branch.circuit), []).append(branch)
    return {(to, start, circuit): found for (start, to, circuit), found in exact.items()} | exact


def _faults(
    row: BranchDetails, found: Sequence[Branch], kv: Mapping[int, float], nodes: frozenset[str]
) -> Iterator[tuple[str, str]]:
    if len(found) != 1:
        yield "circuit", gettext("the grid file has %(count)d such branches, not one") % {"count": len(found)}
        return
    if not {str(row.from_bus), str(row.to_bus)} <= nodes:
        yield "from_bus", gettext("its buses are not nodes yet; load grid_buses too")
    if not (row.kv or kv[row.from_bus] or kv[row.to_bus]):
        yield "kv", gettext("it cannot be empty, since the grid file gives none")
    if not (row.rating_mw or found[0].rating_mw) and row.length_km:
        yield "rating_mw", gettext("it cannot be empty, since the grid file gives none")


def _line(row: BranchDetails, branch: Branch, kv: Mapping[int, float], base_mva: float) -> LineRegistered:
    return LineRegistered(
        line=row.line or f"{branch.from_bus}-{branch.to_bus}-{branch.circuit}",
        since=row.since,
        from_node=str(branch.from_bus),
        to_node=str(branch.to_bus),
        kv=row.kv or _decimal(max(kv[branch.from_bus], kv[branch.to_bus])),
        length_km=row.length_km,
        reactance_pu=_decimal(branch.impedance.imag * branch.tap * BASE_MVA / base_mva),
        # A line with no length has no cost, so its rating changes no rate.
        rating_mw=row.rating_mw or _decimal(branch.rating_mw or Power.most),
        assigned_to=row.assigned_to,
        in_service=row.in_service,
        retired=row.retired,
        shift_degrees=_decimal(branch.shift_degrees) or None,
    )


def _decimal(value: float) -> Decimal:
    return Decimal(f"{Decimal(f'{value:.12g}'):f}")
