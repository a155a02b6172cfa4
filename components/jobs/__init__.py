"""Long work, on local processes or on Celery workers: ask for a job, ask again for its state, or cancel it.

``board`` holds the state of every job in a ``ledger`` that all processes share. An engine only supplies processes
that take parts from the board, as ``runner`` does, so fairness, retries and cancelling are the same on both.
"""

from components.jobs.boards import forget_upload
from components.jobs.job import Job, Status
from components.jobs.queue import Jobs, jobs
from components.runtime.failures import UnavailableError

__all__ = ["Job", "Jobs", "Status", "UnavailableError", "forget_upload", "jobs"]
