"""The sales tax on a document's lines."""
