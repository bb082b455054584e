"""A released import path."""

from ..comparison.answer import Answer

__all__ = ["Answer"]
