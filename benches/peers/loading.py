"""Five million Matrix Market entries, read beside `scipy.io.mmread`: loading.py BINARY."""

import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import scipy.io
import scipy.sparse

from product import Failed, timed

SIDE = 1023
REPEATS = 7


def our_time(binary: str, path: Path) -> float:
    """The time to read the entries, which like `mmread` leaves them as a list."""
    command = [binary, "solve", str(path), "--method", "jacobi", "--max-iter", "0", "-v"]
    log = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    found = re.search(r"read\{.*time\.busy=([\d.]+)(m?s)", log)
    if not found:
        raise Failed(log)
    return float(found[1]) / (1000 if found[2] == "ms" else 1)


def main(binary: str) -> None:
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(SIDE, SIDE))
    short = scipy.sparse.kronsum(line, line, format="csr")
    long = short.copy()
    long.data *= 1 + np.random.default_rng(0).random(long.nnz) / 10
    print(f"| {short.nnz} entries | Zolotarev | SciPy | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "A.mtx")
        for name, matrix in (("whole numbers", short), ("17 digits", long)):
            scipy.io.mmwrite(path, matrix, symmetry="general")
            pairs = [(our_time(binary, path), timed(partial(scipy.io.mmread, path))) for _ in range(REPEATS)]
            ours, theirs = map(median, zip(*pairs, strict=True))
            print(f"| {name} | {ours:.3f} s | {theirs:.3f} s | {theirs / ours:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
