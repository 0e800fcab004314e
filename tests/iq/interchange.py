"""Checks ltea-iq's files against the Python packages that define them: sigmf and NumPy.

Usage: python interchange.py PATH_OF_LTEA_IQ
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import sigmf  # type: ignore[import-untyped]
from numpy.typing import NDArray

PROGRAM = Path(sys.argv[1]).resolve()
RATE = 2.5e6  # No multiple of 1.92 MHz, so a reader that misses it decodes nothing.
GRANT = "--bandwidth 1.4 --prb 6 --mcs 12 --cell-id 7 --rnti 300"
TWO_LAYERS = GRANT + " --tx 2 --rank 2"  # This needs both antennas, each in one piece.

Samples = NDArray[np.complex64]


def run(arguments: str) -> str:
    """Returns the standard output of ltea-iq, which must succeed."""
    done = subprocess.run([PROGRAM, *arguments.split()], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"ltea-iq {arguments}: exit status {done.returncode}: {done.stderr}")
    return done.stdout


def transmit(grant: str, n_antennas: int) -> tuple[str, Samples]:
    """Returns a payload and its subframe, [antenna][sample]."""
    names = [f"sent{antenna}" for antenna in range(n_antennas)]
    payload = run(f"pusch-tx {grant} --sample-rate {RATE} --overwrite {' '.join(names)}")
    return payload, np.array([np.fromfile(name, np.complex64) for name in names])


def expect_payload(payload: str, arguments: str) -> None:
    if run(f"pusch-rx {arguments}") != payload:
        sys.exit(f"ltea-iq pusch-rx {arguments}: the payload is wrong")


def as_pairs(samples: Samples, dtype: str) -> NDArray[Any]:
    """Adds a last axis for I and Q. Integers use a quarter of their range for 1.0."""
    pairs = np.stack([samples.real, samples.imag], axis=-1).astype(np.float64)
    kind, n_bits = np.dtype(dtype).kind, min(8 * np.dtype(dtype).itemsize, 32)
    if kind != "f":
        pairs = np.round(pairs * 2.0 ** (n_bits - 3) + (2.0 ** (n_bits - 1) if kind == "u" else 0))
    return pairs.astype(dtype)


def check_sigmf_that_we_write() -> None:
    _, sent = transmit(GRANT, 1)
    for sample_format in "cf32", "cf64", "ci16", "ci8", "cu8":
        name = f"ours-{sample_format}.sigmf-meta"
        run(f"pusch-tx {GRANT} --sample-rate {RATE} --sample-format {sample_format} {name}")
        recording = sigmf.fromfile(name)
        recording.validate()
        samples = recording.read_samples()
        norms = np.linalg.norm(samples) * np.linalg.norm(sent)
        assert abs(np.vdot(samples, sent[0])) > 0.999 * norms, name
        assert recording.get_global_field("core:sample_rate") == RATE, name
    run("pucch-tx --subframes 3 control.sigmf-data")
    recording = sigmf.fromfile("control")
    recording.validate()
    assert recording.sample_count == 3 * 1920


def save_sigmf(name: str, datatype: str, samples: Samples) -> Any:
    """Writes [antenna][sample] with the sigmf package, and returns its SigMFFile."""
    number, _, order = datatype[1:].partition("_")
    dtype = f"{'>' if order == 'be' else '<'}{number[0]}{int(number[1:]) // 8}"
    as_pairs(samples.T, dtype).tofile(f"{name}.sigmf-data")
    fields = {"core:datatype": datatype, "core:sample_rate": RATE}
    recording = sigmf.SigMFFile(
        data_file=f"{name}.sigmf-data", global_info=fields | {"core:num_channels": len(samples)}
    )
    recording.add_capture(0, {"core:frequency": 1.75e9})
    recording.add_annotation(0, 100, {"core:comment": "4.7 \N{MICRO SIGN}s"})
    recording.tofile(f"{name}.sigmf-meta")
    return recording


def check_sigmf_that_we_read() -> None:
    payload, sent = transmit(GRANT, 1)
    wide = [f"c{number}_{order}" for number in "f32 f64 i32 i16 u32 u16".split()
            for order in ("le", "be")]
    for datatype in [*wide, "ci8", "cu8"]:
        save_sigmf(datatype, datatype, sent)
        for ending in "", ".sigmf-meta", ".sigmf-data":
            expect_payload(payload, f"{GRANT} {datatype}{ending}")
    payload, sent = transmit(TWO_LAYERS, 2)
    recording = save_sigmf("two", "ci16_le", sent)
    expect_payload(payload, f"{TWO_LAYERS} two")
    for ending in ".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip":
        recording.archive(f"packed{ending}")
        expect_payload(payload, f"{TWO_LAYERS} packed{ending}")


def arrays_of(samples: Samples) -> Iterator[NDArray[Any]]:
    """Yields [antenna][sample] in each type and with its axes in each order."""
    for shaped in samples, samples.T, np.squeeze(samples):
        for dtype in "<c8", ">c8", "<c16", ">c16":
            yield shaped.astype(dtype)
        for dtype in "i1", "u1", "<i2", ">i2", "<u2", "<i4", "<i8", "<f4", ">f8":
            yield as_pairs(shaped, dtype)
        pairs = np.ascontiguousarray(as_pairs(shaped, "<i2"))
        yield pairs.view([("re", "<i2"), ("im", "<i2")])
    if len(samples) == 1:
        yield as_pairs(samples[0], "<i2").T
        yield as_pairs(samples[0], "<i2").ravel()


def check_numpy() -> None:
    for grant, n_antennas in (GRANT, 1), (TWO_LAYERS, 2):
        payload, sent = transmit(grant, n_antennas)
        for index, array in enumerate(arrays_of(sent)):
            for order, ordered in ("c", array.copy("C")), ("f", array.copy("F")):
                name = f"{n_antennas}-{index}-{order}.npy"
                with open(name, "wb") as file:
                    np.lib.format.write_array(file, ordered, version=(1 + index % 3, 0))
                expect_payload(payload, f"{grant} --sample-rate {RATE} {name}")


def check_savetxt() -> None:
    payload, sent = transmit(GRANT, 1)
    pairs = as_pairs(sent[0], "<f8")
    np.savetxt("column.txt", sent[0])
    np.savetxt("row.txt", sent, delimiter=",")
    np.savetxt("pairs.txt", pairs, header="I Q")
    np.savetxt("integers.txt", as_pairs(sent[0], "<i2").ravel(), fmt="%d")
    np.savetxt("swapped.txt", pairs[:, ::-1], delimiter=",", header="imag,real", comments="")
    for name in "column", "row", "pairs", "integers", "swapped":
        expect_payload(payload, f"{GRANT} --sample-rate {RATE} --sample-format text {name}.txt")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        check_sigmf_that_we_write()
        check_sigmf_that_we_read()
        check_numpy()
        check_savetxt()
    print(f"ltea-iq agrees with sigmf {sigmf.__version__} and NumPy {np.__version__}")
