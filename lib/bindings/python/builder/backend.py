"""The build backend (PEP 517) that pyproject.toml names. It runs make, and packs the result.

The package calls the library through ctypes, so one wheel serves every version of Python. CC,
CFLAGS, LAPACKE and the Makefile's other variables are taken from the environment.
"""

import base64
import hashlib
import io
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

from . import headers

SOURCES = ("pyproject.toml", "Makefile", "README.md", "CHANGELOG.md", ".ci", "include", "lib",
           "examples", "tests", "docs", "pkgconfig")
INSTALL = "sudo apt install make gcc libc6-dev pkg-config libfftw3-dev liblapacke-dev"


def release() -> str:
    """Returns the stem of the files' names, with the version of core.h."""
    constants = headers.read([headers.PUBLIC / "core.h"]).constants
    parts = (constants[f"VERSION_{part}"] for part in ("MAJOR", "MINOR", "PATCH"))
    return "lteaphy-" + ".".join(map(str, parts))


def metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    lines = ["Metadata-Version: 2.2", f"Name: {project['name']}",
             f"Version: {release().split('-')[1]}", f"Summary: {project['description']}",
             f"Requires-Python: {project['requires-python']}",
             "Description-Content-Type: text/markdown"]
    lines += [f"Requires-Dist: {name}" for name in project["dependencies"]]
    for extra, names in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {name}; extra == "{extra}"' for name in names]
    return "\n".join([*lines, "", Path(project["readme"]).read_text("utf-8")]).encode()


def check_system() -> None:
    """Stops with the names of the Debian packages if anything is missing."""
    pkg_config = shlex.split(os.environ.get("PKG_CONFIG", "pkg-config"))
    tools = ["make", shlex.split(os.environ.get("CC", "cc"))[0], pkg_config[0]]
    missing = [tool for tool in tools if shutil.which(tool) is None]
    if pkg_config[0] not in missing:
        libraries = {"FFTW3": "fftw3f", "LAPACKE": os.environ.get("LAPACKE", "lapacke")}
        missing += [name for name, package in libraries.items()
                    if subprocess.run([*pkg_config, "--exists", package]).returncode != 0]
    if missing:
        sys.exit(f"lteaphy cannot be built without {' and '.join(missing)}. "
                 f"On Debian or Ubuntu, run:\n    {INSTALL}")


def build_package() -> dict[str, bytes]:
    """Returns the package's files. The source tree is left as it is."""
    check_system()
    jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{os.cpu_count() or 1}"]
    with tempfile.TemporaryDirectory() as build:
        make = ["make", *jobs, f"BUILD={build}", f"PYTHON={sys.executable}", "python-package"]
        if subprocess.run(make).returncode != 0:
            sys.exit("lteaphy: make failed; its messages are above")
        files = sorted(Path(build, "python/lteaphy").iterdir())
        return {f"lteaphy/{file.name}": file.read_bytes() for file in files}


def record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: object = None) -> str:
    """Lets pip resolve the dependencies before anything is compiled."""
    folder = Path(metadata_directory, f"{release()}.dist-info")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "METADATA").write_bytes(metadata())
    return folder.name


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    tag = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
    info = f"{release()}.dist-info"
    files = build_package()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: lteaphy\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    records = "".join(record(name, data) for name, data in files.items())
    files[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()

    path = Path(wheel_directory, f"{release()}-{tag}.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    paths = [path for top in map(Path, SOURCES) for path in (top, *sorted(top.rglob("*")))]
    files = {str(path): path.read_bytes() for path in paths
             if path.is_file() and "__pycache__" not in path.parts}
    files["PKG-INFO"] = metadata()

    path = Path(sdist_directory, f"{release()}.tar.gz")
    with tarfile.open(path, "w:gz", format=tarfile.PAX_FORMAT) as sdist:
        for name, data in files.items():
            entry = tarfile.TarInfo(f"{release()}/{name}")
            entry.size, entry.mtime = len(data), int(Path("Makefile").stat().st_mtime)
            entry.mode = 0o755 if os.access(name, os.X_OK) else 0o644
            sdist.addfile(entry, io.BytesIO(data))
    return path.name
