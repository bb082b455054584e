"""Many fits: their ranking, their average, the answer, groups, and tests of one fit against another."""

from .answer import Answer
from .groups import Groups
from .ranking import Comparison
from .ratio_test import RatioTest, lr_test

__all__ = ["Answer", "Comparison", "Groups", "RatioTest", "lr_test"]
