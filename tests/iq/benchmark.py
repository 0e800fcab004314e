"""Measures the CPU time and the peak memory of `ltea-iq pusch-rx --search` on long recordings.

Usage: python benchmark.py PATH_OF_LTEA_IQ [SECONDS...]

Each recording is ci16 and comes through a pipe, so that ten seconds need no gigabyte of disk. It
repeats 40 ms of noise, or of subframes without a gap that are 30 dB above the noise.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PROGRAM = Path(sys.argv[1]).resolve()
LOOP_MS = 40  # A whole number of frames, so that the subframe numbers run on.
NARROW = "--bandwidth 10 --prb 8 --mcs 0"
WIDE = "--bandwidth 20 --prb 100 --mcs 20"
CASES = [(NARROW, 30.72e6), (WIDE, 30.72e6), (WIDE, 25e6)]


def make_loop(options: str, rate: float, has_signal: bool) -> bytes:
    numbers = np.random.default_rng(1).normal(0, (1e-3 / 2) ** 0.5, 2 * round(rate * LOOP_MS / 1e3))
    if has_signal:
        command = [str(PROGRAM), "pusch-tx", *options.split(), "--subframes", str(LOOP_MS), "-"]
        sent = subprocess.run(command, capture_output=True, check=True).stdout
        numbers += np.frombuffer(sent, "<f4")
    return bytes(np.round(4096 * numbers).astype("<i2").tobytes())


def search(options: str, loop: bytes, seconds: float) -> tuple[int, float, float]:
    """Returns the subframes decoded, the CPU time in seconds, and the peak memory in MB."""
    # GNU time measures, since a child of Python would start with Python's own peak.
    with tempfile.TemporaryFile() as payloads, tempfile.NamedTemporaryFile("r") as usage:
        command = ["time", "--quiet", "--format", "%U %S %M", "--output", usage.name, str(PROGRAM),
                   "pusch-rx", *options.split(), "--search", "--sample-format", "ci16", "-"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=payloads,
                              stderr=subprocess.PIPE) as process:
            assert process.stdin is not None
            for _ in range(round(seconds * 1000 / LOOP_MS)):
                process.stdin.write(loop)
            messages = process.communicate()[1]
        if process.returncode not in (0, 1):
            sys.exit(messages.decode())
        payloads.seek(0)
        user, system, kilobytes = map(float, usage.read().split())
        return sum(1 for _ in payloads), user + system, kilobytes * 1024 / 1e6


def main() -> None:
    print(f"{'grant':36}{'rate_mhz':>9}{'content':>11}{'seconds':>9}{'decoded':>9}"
          f"{'cpu_s':>8}{'peak_mb':>9}")
    for grant, rate in CASES:
        options = f"{grant} --sample-rate {rate}"
        for content in "noise", "subframes":
            loop = make_loop(options, rate, content == "subframes")
            for seconds in map(float, sys.argv[2:] or ["1", "10"]):
                n_decoded, cpu_s, peak_mb = search(options, loop, seconds)
                print(f"{grant:36}{rate / 1e6:9g}{content:>11}{seconds:9g}{n_decoded:9}"
                      f"{cpu_s:8.2f}{peak_mb:9.1f}", flush=True)
                if n_decoded != (round(1000 * seconds) if content == "subframes" else 0):
                    sys.exit("the number of decoded subframes is wrong")


if __name__ == "__main__":
    main()
