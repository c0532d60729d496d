"""What happened and what it costs: the event log, the market, meters, jobs and tariff runs."""

import settlement.moves  # noqa: F401
