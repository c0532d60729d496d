"""The treasurer's pages: from a statement to a reconciled month."""
