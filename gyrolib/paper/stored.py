"""Results computed at full size, which ship with gyrolib, and the record of how each was made."""

import platform
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from gyrolib import checks, storage
from gyrolib.engine import workers

if TYPE_CHECKING:
    import xarray as xr

FOLDER = Path(__file__).parent / "data"


def hardware() -> str:
    """The processor and the number of cores in use."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    flags = {word for line in lines for word in line.split()}
    vectors = " with AVX-512" if "avx512f" in flags else " with AVX2" if "avx2" in flags else ""
    return f"{(names or [platform.processor() or platform.machine()])[0]}{vectors}, {workers.thread_count()} cores"


def now() -> str:
    """The present time, for a record."""
    return datetime.now(UTC).isoformat(timespec="seconds")


def load(name: str) -> "xr.Dataset":
    """A stored result, such as `"table2"` or `"figure3"`. Its attributes say how it was made."""
    checks.one_of("stored result", name, sorted(path.stem for path in FOLDER.glob("*.nc")))
    return storage.load_dataset(FOLDER / f"{name}.nc")
