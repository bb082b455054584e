"""Studies and audits, which are saved as their tables."""

from typing import Any

from ..data import Sample
from ..inference.studies.study import Study
from ..papers.audit import AuditResult
from .values import as_table, by_column

_FINDINGS = ("notes", "claimed_winner", "winner", "winner_holds")


def study_record(study: Study, with_data: bool) -> dict[str, Any]:
    version = 2 if study.settings.keys() & {"sampled", "entry", "right_truncation"} else 1
    record = {"version": version, "kind": "study", "settings": study.settings, "notes": study.notes}
    return record | {"table": study.table} | ({"estimates": by_column(study.estimates)} if with_data else {})


def restored_study(record: dict[str, Any]) -> Study:
    text, truths = ("method", "parameter", "status"), record["settings"]["params"]
    settings = record["settings"] | {"params": [{k: float(v) for k, v in truth.items()} for truth in truths]}
    return Study(as_table(record["table"], text), as_table(record["estimates"], text), settings)


def audit_record(audit: AuditResult) -> dict[str, Any]:
    findings = {key: getattr(audit, key) for key in _FINDINGS}
    return {"kind": "audit", "table": audit.table.reset_index(drop=True), **findings}


def restored_audit(record: dict[str, Any], sample: Sample) -> AuditResult:
    table = as_table(record["table"], ("family", "verdict", "reason", "status", "estimates"))
    return AuditResult(table, sample=sample, **{key: record[key] for key in _FINDINGS})
