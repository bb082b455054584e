"""A released import path."""

from .studies.study import Study

__all__ = ["Study"]
