"""Results as strict, versioned JSON. docs/storage.md describes the format."""

from .files import FORMAT_VERSION, dumps, load, plain, save, to_record

__all__ = ["FORMAT_VERSION", "dumps", "load", "plain", "save", "to_record"]
