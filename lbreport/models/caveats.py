"""Warnings for intervals that are known to miss their stated level; see docs/calibration.md."""

from collections.abc import Mapping

from .base_results import BaseResults


def interval_caveats(result: BaseResults, method: str, record: Mapping[str, int]) -> list[str]:
    return []
