"""The one list of what the product is made of. A lower layer reads it through `settlement.wired`.

It names things without importing them, so each is loaded when it is first needed. An entry `(extra, name)` counts only
under a regime that lists that extra.
"""


def _in(module: str, *names: str) -> list[str]:
    return [f"{module}:{name}" for name in names]


def _under(package: str, *modules: str) -> list[str]:
    return [f"{package}.{module}" for module in modules]


# The first is the default.
REGIMES = {"panama": "settlement.regimes.panama.regime:REGIME", "uruguay": "settlement.regimes.uruguay.regime:REGIME"}
REGIME_NAMES = {"panama": "Panamá", "uruguay": "Uruguay"}

# Loaded after a regime's own tables, and before the readings.
MARKET_TABLES = [("planning", "settlement.planning.dispatch.tables:TABLES")]
# Loaded after the readings.
ACCOUNT_ROWS = [
    "billing.documents.history:HistoryBilled",
    *_in("billing.receivables.tables", "BalanceOpened", "GuaranteeDeposited", "PaymentReceived"),
    *_in("billing.bank.tables", "BankAccountRegistered", "PayerKnown"),
    "billing.ledger.codes:AccountMapped",
    "billing.sales_tax.rates:SalesTaxSet",
    ("tax_files", "billing.tax.tables:AgentLocated"),
]
# Operations record these, and no file.
RECORDED_ROWS = [
    "settlement.metering.stand_in_rows:EnergyEstimated",
    *_in("billing.receivables.plan_tables", "PaymentPlanAgreed", "PaymentPlanEnded"),
    *_in("billing.receivables.tables", "GuaranteeUsed", "PaymentReversed", "RefundPaid", "OwnerPaid"),
    *_in("billing.receivables.tables", "DebtWrittenOff", "WriteOffProposed"),
    "billing.receivables.successions:AgentSucceeded",
]
NAMES = [("planning", "settlement.planning.dispatch.names:NAMES")]

# Beside a regime's own.
PARAMETERS = [
    "settlement.protocol.in_force:REGIME",
    "settlement.four_eyes:ONE_PERSON_TRIAL",
    "settlement.metering.estimation.operations:LONGEST_INTERPOLATED",
    "settlement.intake.dates_ahead:DAYS_AHEAD",
    "billing.parameters:ALL",
    "billing.books.accruals:PARAMETERS",
    "billing.invoicing.comparison:LARGE_CHANGE",
    "billing.delivery.queueing:REMINDER_DAYS",
    ("tax_files", "billing.tax.tables:ALL"),
    ("planning", "settlement.planning.dispatch.parameters:ALL"),
]

# In the order of their buttons, of which the last is the main one.
PLANS = [
    ("planning", "settlement.planning.dispatch.deviations_plan:DEVIATIONS_PLAN"),
    ("planning", "settlement.planning.dispatch.daily.plan:DAILY_PLAN"),
    ("planning", "settlement.planning.dispatch.risk_plan:RISK_PLAN"),
    ("planning", "settlement.planning.dispatch.weekly_plan:WEEKLY_PLAN"),
]

# The modules that declare events, under whichever regime.
EVENTS = [
    "settlement.intake.evidence",
    *_under("settlement.metering", "projection", "stand_in_rows"),
    "settlement.metering.validation.events",
    "settlement.planning.dispatch.daily.tables",
    *_under("settlement.planning.dispatch", "demand_tables", "rows", "supply_tables", "water_tables"),
    "settlement.planning.events",
    "settlement.protocol.parameters",
    "settlement.rates.events",
    *_under("settlement.regimes.panama", "asset_tables", "levelised", "market_tables", "scenario_table", "year_tables"),
    "settlement.regimes.panama.distribution.tables",
    *_under("settlement.regimes.uruguay", "market_tables", "year_tables"),
    *_under("settlement.register", "regional", "rows", "tables"),
    "settlement.true_up.events",
    *_under("billing.bank", "events", "tables"),
    "billing.claims.events",
    "billing.declarations.events",
    *_under("billing.documents", "events", "history"),
    "billing.invoicing.events",
    "billing.invoicing.proposals.events",
    "billing.receivables.plan_tables",
    "billing.receivables.successions",
    "billing.receivables.tables",
    *_under("billing.ledger", "codes", "events"),
    "billing.sales_tax.rates",
    *_under("billing.tax", "events", "tables"),
]

# Each event goes to them in this order.
PROJECTIONS = [
    *_in("settlement.register.projection", "keep_rows", "withdraw_rows"),
    "settlement.metering.projection:keep_meter_days",
    *_in("settlement.metering.validation.projection", "keep_findings", "keep_signs", "mark_cleared", "mark_accepted"),
    *_in("settlement.rates.projection", "keep_runs", "keep_approvals", "keep_carried_rates"),
    *_in("settlement.true_up.projection", "keep_true_ups", "keep_true_up_approvals"),
    *_in("settlement.rates.projection", "correct_references", "set_runs_aside"),
    *_in("settlement.true_up.projection", "correct_references", "set_runs_aside"),
    *_in("settlement.planning.projection", "keep_plans", "keep_confirmations"),
    *_in("billing.documents.projection", "keep_documents", "keep_pdfs"),
    *_in("billing.invoicing.proposals.projection", "keep_proposals", "keep_approvals", "keep_rejections"),
    *_in("billing.claims.projection", "keep_claims", "keep_rulings", "keep_outcomes"),
    "billing.declarations.projection:keep_requests",
    *_in("billing.bank.projection", "keep_statements", "keep_lines", "keep_matches", "reopen_lines"),
    *_in("billing.ledger.closing", "keep_closes", "keep_packs", "reopen_closes"),
    *_in("billing.ledger.bank_postings", "post_lines", "post_matches", "post_reopenings"),
    *_in("billing.ledger.projection", "post_documents", "post_movements", "post_regional_income", "post_withdrawals"),
    "billing.ledger.debt_postings:post_consequences",
    *_in("billing.tax.projection", "keep_fiscal_documents", "keep_authorisations"),
]

# What every write is held against before it commits.
PLAUSIBILITY = [
    "settlement.intake.dates_ahead:implausible_dates",
    *_in("settlement.intake.unlikely_rows", "powers_far_from_history", "codes_spelt_twice", "columns_blanked"),
    "settlement.regimes.panama.missing_rates:rates_published_in_part",
    "billing.receivables.unlikely:repeated_payments",
    "billing.bank.movements:typed_after_its_line",
    "billing.ledger.closing:documents_in_closed_months",
    "billing.invoicing.doubts:credits_above_their_invoices",
]

# What `verify` checks, once the log and the projections are sound.
AUDITS = [
    "billing.documents.audit:series_are_gapless",
    *_in("billing.invoicing.audit", "billing_runs_recalculate", "cancellations_mirror_their_documents"),
    "billing.invoicing.corrected_rules:corrections_left_to_bill",
    *_in("billing.ledger.audit", "ledger_balances", "receivables_equal_the_statements"),
    *_in("billing.tax.audit", "fiscal_files_say_what_was_recorded", "fiscal_files_add_up_to_their_documents"),
    "billing.tax.audit:fiscal_series_are_gapless",
    "billing.books.audit:closes_recalculate",
    "billing.year_close.audit:true_ups_recalculate",
    "settlement.rates.audit:tariffs_recalculate",
    "settlement.planning.audit:plans_recalculate",
]

JOBS = [
    *_in("settlement.intake.uploads.jobs", "preview_job", "load_job"),
    "settlement.rates.jobs:tariff_job",
    "settlement.planning.jobs:plan_job",
    *_in("settlement.planning.demand.jobs", "blocks_job", "forecast_job"),
    *_in("billing.invoicing.jobs", "draft_job", "issue_job"),
    "billing.invoicing.pending.jobs:pending_job",
    "billing.pdf.jobs:print_job",
    "billing.receivables.jobs:interest_job",
    "billing.year_close.jobs:true_up_job",
    *_in("billing.books.jobs", "prepare_close_job", "close_job"),
]
JOB_PARTS = _in("settlement.regimes.panama.passes", "survey_part", "trace_part")

# What a load, a withdrawal and a tariff ask of billing.
ROW_WARNINGS = [("tax_files", "billing.tax.intake:wrong_check_digits")]
TOUCHED_INVOICES = ["billing.invoicing.touched:touched_invoices"]
DEPENDANTS = ["billing.receivables.tables:accounts_that_need", "billing.bank.tables:statements_that_need"]
AFTER_WITHDRAWAL = ["billing.payments.corrections:follow_withdrawal"]
YEAR_WARNINGS = ["billing.declarations.warnings:waiting_declarations"]
