"""Results as strict, versioned JSON. docs/storage.md describes the format."""

from .files import FORMAT_VERSION, load, save, to_record
from .values import dumps, plain

__all__ = ["FORMAT_VERSION", "dumps", "load", "plain", "save", "to_record"]
