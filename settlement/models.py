"""Django looks for models here; each lives with its subject."""

from settlement.intake.uploads.models import StagedPiece, Staging
from settlement.jobs.models import Job, JobPart
from settlement.log.models import Blob, BlobPart, LogEntry
from settlement.metering.models import MeterDay, Submission
from settlement.metering.validation.models import Finding
from settlement.planning.models import PlanConfirmation, PlanRun
from settlement.rates.models import CarriedRates, TariffApproval, TariffRun
from settlement.register.models import Agent, Point, Record
from settlement.true_up.models import TrueUpApproval, TrueUpRun

__all__ = [
    "Agent",
    "Blob",
    "BlobPart",
    "CarriedRates",
    "Finding",
    "Job",
    "JobPart",
    "LogEntry",
    "MeterDay",
    "PlanConfirmation",
    "PlanRun",
    "Point",
    "Record",
    "StagedPiece",
    "Staging",
    "Submission",
    "TariffApproval",
    "TariffRun",
    "TrueUpApproval",
    "TrueUpRun",
]
