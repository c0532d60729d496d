"""Who owes what: documents, payments, the ledger and the agents' API."""

import settlement.moves  # noqa: F401
