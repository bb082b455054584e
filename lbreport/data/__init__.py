"""The validated sample, file readers and bundled data sets."""

from . import datasets
from .files import read_sample
from .intake import as_sample
from .sample import Sample

__all__ = ["Sample", "as_sample", "datasets", "read_sample"]
