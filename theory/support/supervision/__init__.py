"""Limits that hold whatever a search is doing: it runs in a process that can be stopped."""

from theory.support.supervision.supervisor import OUT_OF_TIME, Stopped, supervised
from theory.support.supervision.watch import Watch

__all__ = ["OUT_OF_TIME", "Stopped", "Watch", "supervised"]
