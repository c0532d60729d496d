"""The ledger, the jobs and the log."""
