"""Imported once by the process that jobs fork from, so that each starts ready."""

from components.runtime.process import tune_process
from components.server import warm

tune_process()
warm.load()
