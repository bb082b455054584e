"""A released import path."""

from ..saving import *  # noqa: F403
