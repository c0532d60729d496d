"""Invoices and notes: the list, one document, its files, and each line explained."""

import json
from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Q
from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.agents.documents import own_claims, own_document, own_documents, own_statement
from billing.agents.unseen import Unseen
from billing.documents.content import Kind, Line, Source
from billing.documents.models import Document, kind_choices
from billing.documents.presentation import document_json
from billing.explanation import document_workbook, explain_line
from billing.pdf.printing import pdf_of
from peaje.web.kit.page import Facts
from peaje.web.kit.read_only import download
from peaje.web.portal.frame import PortalView
from peaje.web.portal.items import claim_item, document_item, document_name, is_standing, open_items
from peaje.web.portal.sections import Action, Filter, Item, Items, Notice, Tiles, url
from peaje.web.portal.tax_files import fiscal_facts
from peaje.web.sections.explanation import explanation_sections
from settlement.metering.estimation.reports import estimation_text
from settlement.reports.report import Cell, shown, trimmed, written
from settlement.reports.workbook import CONTENT_TYPE


class DocumentFilter(forms.Form):
    kind = forms.ChoiceField(label=gettext_lazy("Kind"), required=False)
    month = forms.ChoiceField(label=gettext_lazy("Month"), required=False)
    unpaid = forms.ChoiceField(label=gettext_lazy("State"), required=False)

    def __init__(self, data: Any, months: list[str]) -> None:
        super().__init__(data)
        choices = {
            "kind": kind_choices(),
            "month": [(month, month) for month in months],
            "unpaid": [("1", _("Still to pay"))],
        }
        for name, options in choices.items():
            self.fields[name].choices = [("", _("Any")), *options]  # type: ignore[attr-defined]


class DocumentView(PortalView):
    menu = "documents"


class DocumentList(DocumentView):
    def get(self, request: HttpRequest) -> HttpResponse:
        documents = own_documents(self.agent).defer("stored_content").order_by("-position")
        months = documents.order_by("-month").values_list("month", flat=True).distinct()
        form = DocumentFilter(request.GET, list(months))
        owed = open_items(own_statement(self.agent))
        if form.is_valid():
            chosen = {name: value for name, value in form.cleaned_data.items() if value}
            documents = documents.filter(number__in=owed) if chosen.pop("unpaid", None) else documents
            documents = documents.filter(**chosen)
        else:
            documents = documents.none()
        leaf = self.leaf(documents)
        items = [document_item(each, owed, self.regime) for each in leaf]
        listed = Items("", items, _("There are no documents to show."), leaf=leaf)
        return self.draw(_("Invoices and notes"), [Filter(form), listed])


class DocumentPage(DocumentView):
    def get(self, request: HttpRequest, number: str) -> HttpResponse:
        document = own_document(self.agent, number)
        content = document.content
        lines = [self.line_item(document, index, line) for index, line in enumerate(content.lines, 1)]
        total = Item(_("Total"), figure=self.money(document.total))
        sections = [
            *self.notices(document),
            Tiles(list(self.tiles(document))),
            Items(_("Lines"), lines, total=total, note=_("Open a line to see how it was calculated.")),
            *self.related(document),
            *self.facts(document),
            *fiscal_facts(document),
        ]
        actions = [
            *([Action(_("File a claim"), url("file-claim", number))] if is_standing(document) else []),
            Action("JSON", url("document-json", number)),
            Action(_("Workbook"), url("document-xlsx", number)),
            Action(_("Download PDF"), url("document-pdf", number), main=True),
        ]
        return self.draw(document_name(document), sections, actions, up=Action(_("Invoices"), url("documents")))

    def notices(self, document: Document) -> Iterator[Notice]:
        content = document.content
        if content.demonstration:
            yield Notice(_("This document has no commercial or tax value. Do not pay it."))
        if document.cancelled_at:
            note = own_documents(self.agent).get(position=document.cancelled_at)
            facts = {"day": written(note.issued), "number": note, "reason": note.content.reason or "-"}
            yield Notice(_("It was cancelled on %(day)s by %(number)s: %(reason)s") % facts, "bad")
        if content.provisional:
            yield Notice(_("It is billed on provisional rates."), "warning")
        for each in content.points:
            if each.estimated:
                yield Notice(f"{each.point}. {estimation_text(each.estimated)}.", "warning")
        if content.interest_pending:
            yield Notice(_("Late interest had accrued, but no bank rate was known. It is left to a later invoice."))

    def tiles(self, document: Document) -> Iterator[Item]:
        yield Item(_("Total"), [f"{_('Month')} {document.month}"], self.money(document.total))
        if not is_standing(document) or document.total <= 0:
            return
        owed = open_items(own_statement(self.agent)).get(document.number)
        yield Item(_("Due"), [_("Issued on %(day)s") % {"day": written(document.issued)}], document.due)
        details = [_("After payments and credit notes")]
        if owed and owed.suspended:
            details = [_("%(amount)s is suspended by a claim") % {"amount": shown(self.money(owed.suspended))}]
        yield Item(_("Still to pay"), details, self.money(owed.open if owed else 0), url("statement"))

    def line_item(self, document: Document, number: int, line: Line) -> Item:
        symbol, label = self.regime.currency_symbol, _(self.regime.charges[line.charge].label)
        details: list[Cell] = [line.point, line.asset, line.period if line.period != document.month else None]
        details.append(line.corrects if line.source == Source.INTEREST else None)
        if line.source == Source.TAX and line.rate is not None:
            details.append(f"{line.rate:.0%}")
        elif line.quantity is not None and line.rate is not None:
            details.append(f"{written(trimmed(line.quantity))} {line.unit or ''} × {symbol} {written(line.rate)}")
        for name, side in ((_("Due now"), line.due_now), (_("Billed before"), line.billed_before)):
            details.append(f"{name}: {shown(self.money(side.amount))}" if side else None)
        return Item(f"{number}. {label}", details, self.money(line.amount), url("line", document.number, number))

    def related(self, document: Document) -> Iterator[Items]:
        if claims := own_claims(self.agent).filter(document=document.number):
            yield Items(_("Claims"), [claim_item(claim, self.regime) for claim in claims])
        numbers = [document.number, document.corrects or document.number]
        family = own_documents(self.agent).filter(Q(number__in=numbers) | Q(corrects__in=numbers))
        if others := family.exclude(pk=document.pk):
            yield Items(_("Related documents"), [document_item(each, {}, self.regime) for each in others])

    def facts(self, document: Document) -> Iterator[Facts]:
        content = document.content
        details: list[tuple[str, Cell]] = [
            (_("kind"), Kind(document.kind).label),
            (_("issued"), document.issued),
            (_("corrects"), content.corrects),
            (_("reason"), content.reason),
            (_("tariff"), content.tariff_reference),
            (_("How to pay"), content.payment_instructions if is_standing(document) and document.total > 0 else None),
        ]
        yield Facts(_("Details"), details)
        for title, party in ((_("Customer"), content.customer), (_("Issuer"), content.issuer)):
            labels = (_("name"), _("tax id"), _("address"), _("e-mail"))
            yield Facts(title, list(zip(labels, (party.name, party.tax_id, party.address, party.email), strict=True)))


class LinePage(DocumentView):
    def get(self, request: HttpRequest, number: str, line: int) -> HttpResponse:
        document = own_document(self.agent, number)
        if not 1 <= line <= len(document.content.lines):
            raise Unseen(_("What you asked for does not exist."))
        explanation = explain_line(document, line, for_agent=True)
        subject = [explanation.point, explanation.period, explanation.article]
        heading = Item(_("Line %(line)d") % {"line": line}, subject, self.money(explanation.amount))
        claim = Action(_("Claim on this line"), url("file-claim", number, line=line), main=True)
        return self.draw(
            _(self.regime.charges[explanation.charge].label),
            [Tiles([heading]), *explanation_sections(explanation, for_agent=True)],
            [claim] if is_standing(document) else [],
            up=Action(document_name(document), url("document", number)),
            stacked=True,
        )


class DocumentPdf(DocumentView):
    def get(self, request: HttpRequest, number: str) -> FileResponse:
        return download(pdf_of(own_document(self.agent, number), actor=self.actor), f"{number}.pdf", "application/pdf")


class DocumentJson(DocumentView):
    def get(self, request: HttpRequest, number: str) -> FileResponse:
        text = json.dumps(document_json(own_document(self.agent, number)), ensure_ascii=False, indent=2)
        return download(text.encode(), f"{number}.json", "application/json")


class DocumentWorkbook(DocumentView):
    def get(self, request: HttpRequest, number: str) -> FileResponse:
        return download(document_workbook(own_document(self.agent, number)), f"{number}.xlsx", CONTENT_TYPE)
