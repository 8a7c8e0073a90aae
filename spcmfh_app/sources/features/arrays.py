"""An array inside a file, known by name and shape before it is read."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.errors import Cancelled, InputError, SPCMFHError, describe_os_error

MAX_VALUES = 2_000_000_000
MAX_ARRAYS = 500
MAX_NESTING = 4
# Larger arrays of doubles are held in single precision, which lets NUS-WIDE fit in 2 GB.
SINGLE_PRECISION_VALUES = 50_000_000

TEXT = "text"
SPARSE = "sparse"


@dataclass(frozen=True, eq=False)
class StoredArray:
    name: str
    shape: tuple[int, ...]
    dtype: str  # NumPy's name for it, or TEXT, or SPARSE
    file: Path
    reader: Callable[[], Any] = field(repr=False)
    is_label_list: bool = False
    row_ids: tuple[str, ...] | None = field(default=None, repr=False)  # a table's id column

    @classmethod
    def holding(cls, name: str, values: Any, file: Path, **details: Any) -> "StoredArray":
        """For values that had to be read in order to be listed."""
        dtype = SPARSE if hasattr(values, "tocsr") else dtype_name(values.dtype)
        return cls(name, values.shape, dtype, file, lambda: values, **details)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return len(self.shape) == 1 or (len(self.shape) == 2 and 1 in self.shape)

    @property
    def is_matrix(self) -> bool:
        return len(self.shape) == 2 and not self.is_vector and self.dtype != TEXT

    @property
    def title(self) -> str:
        """How a message names it."""
        return self.file.name if self.name == self.file.stem else f"{self.name} in {self.file.name}"

    @property
    def extent(self) -> str:
        return " × ".join(map(str, self.shape))

    def squeezed(self) -> "StoredArray":
        """A matrix with further axes of length 1, as a network's pooling layer leaves it, without them."""
        shape = tuple(length for length in self.shape if length != 1)
        if len(self.shape) < 3 or len(shape) not in (1, 2):
            return self
        return replace(self, shape=shape, reader=lambda: self.reader().squeeze())

    def read(self) -> Any:
        """A NumPy array or a SciPy sparse matrix."""
        if (max(self.shape) if self.dtype == SPARSE else self.size) > MAX_VALUES:
            raise InputError(f"{self.title} has {self.size:,} values, and the limit is {MAX_VALUES:,}.")
        with reading(self.file):
            values = self.reader()
            if hasattr(values, "check_format"):
                values.check_format(full_check=True)  # indices out of range would crash SciPy
        if values.shape != self.shape:
            raise InputError(f"{self.title} has changed since the file was opened.")
        if values.dtype.kind not in "biufUS":
            raise InputError(f"{self.title} holds {values.dtype.name} values, not real numbers.")
        return values


def dtype_name(dtype: np.dtype) -> str:
    return TEXT if dtype.kind in "US" else dtype.name


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file in whatever a parser raises. Damaged files make them raise nearly anything."""
    try:
        yield
    except (SPCMFHError, Cancelled):
        raise
    except MemoryError as error:
        raise InputError(f"{path.name} does not fit in memory.") from error
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"Cannot read {path}: {describe_os_error(error)}.") from error
        raise InputError(f"{path.name} is damaged, or is not a {path.suffix} file.") from error
