"""A released import path."""

from ..papers.audit import Audit, AuditResult, audit

__all__ = ["Audit", "AuditResult", "audit"]
