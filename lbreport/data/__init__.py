"""The validated sample, file readers and bundled data sets."""

from . import datasets
from .intake import as_sample
from .readers.files import read_sample
from .sample import Sample

__all__ = ["Sample", "as_sample", "datasets", "read_sample"]
