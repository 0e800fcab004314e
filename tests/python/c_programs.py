"""Compiles C programs against the very library that the package carries."""

import subprocess
from pathlib import Path

import lteaphy

TESTS = Path(__file__).resolve().parent
PROJECT = TESTS.parents[1]
LIBRARY = Path(lteaphy.__file__).with_name("libltea-python.so")


def compiled(source: Path, folder: Path) -> Path:
    program = folder / source.stem
    subprocess.run(["cc", "-O1", f"-I{PROJECT / 'include'}", source, LIBRARY, "-o", program],
                   check=True)
    return program
