"""From the month's findings to its documents, their electronic invoices and their mail."""
