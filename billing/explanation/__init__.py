"""How each line of an issued document came about, from the log as it stood when the document was calculated.

    explanation = explain_line(document, 1, for_agent=True)
    explanation_json(explanation)                        # for an API
    document_workbook(document)                          # .xlsx bytes, always safe for the document's agent

Texts are in the active language. The caller checks that the reader may see the document.
"""

from billing.explanation.content import LineExplanation, SourceEvent, SourceFile
from billing.explanation.lines import explain_document, explain_line
from billing.explanation.presentation import explanation_json, explanation_text
from billing.explanation.workbook import document_workbook

__all__ = [
    "LineExplanation",
    "SourceEvent",
    "SourceFile",
    "document_workbook",
    "explain_document",
    "explain_line",
    "explanation_json",
    "explanation_text",
]
