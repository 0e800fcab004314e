"""A Python host: sends a subframe through a channel in NumPy, and decodes it.

Usage: python3 host.py [PATH OF libltea-phy.so.1]

A struct need only be declared as far as the last field that is used: it starts with its own size,
and the library gives the other fields their defaults.
"""

import ctypes as ct
import sys

import numpy as np

library = ct.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libltea-phy.so.1")
library.ltea_last_error.restype = ct.c_char_p


class Config(ct.Structure):
    """The start of ltea_pusch_config."""

    _fields_ = [("size", ct.c_size_t), ("bandwidth", ct.c_int), ("cyclic_prefix", ct.c_int),
                ("n_tx", ct.c_uint), ("n_rx", ct.c_uint)]


class Grant(ct.Structure):
    """The start of ltea_pusch_grant, and room for the fields that its helpers set."""

    _fields_ = [("size", ct.c_size_t), ("cell_id", ct.c_uint), ("rnti", ct.c_uint),
                ("subframe", ct.c_uint), ("n_prb", ct.c_uint), ("rest", ct.c_uint64 * 64)]


class Result(ct.Structure):
    """The start of ltea_pusch_result."""

    _fields_ = [("size", ct.c_size_t), ("crc_ok", ct.c_bool * 2),
                ("half_iterations", ct.c_uint * 2), ("snr_db", ct.c_double)]


def call(name: str, *arguments: object) -> None:
    """Calls ltea_NAME. An array becomes a pointer and a length, and a struct a pointer."""
    converted: list[object] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            if not argument.flags.c_contiguous:
                raise ValueError(f"{name} needs arrays that are contiguous, in C order")
            converted += [ct.c_void_p(argument.ctypes.data), ct.c_size_t(argument.size)]
        else:
            converted.append(ct.byref(argument) if isinstance(argument, ct.Structure) else argument)
    if getattr(library, "ltea_" + name)(*converted) != 0:
        raise ValueError(library.ltea_last_error().decode())


def main() -> bool:
    config, grant, result = Config(), Grant(), Result()
    for name, struct in ("config", config), ("grant", grant), ("result", result):
        call(f"pusch_{name}_init", struct, ct.c_size_t(ct.sizeof(struct)))
    config.bandwidth, config.n_rx, n_samples = 25, 2, 7680  # 5 MHz
    grant.cell_id, grant.rnti, grant.n_prb = 1, 61, 25
    n_bytes = ct.c_size_t()
    call("pusch_grant_set_mcs", grant, 0, 0, 16)  # Codeword 0, the 64QAM table, MCS 16.
    call("pusch_payload_size", config, grant, ct.byref(n_bytes))

    transmitter, receiver = ct.c_void_p(), ct.c_void_p()
    call("pusch_transmitter_create", config, ct.byref(transmitter))
    call("pusch_receiver_create", config, ct.byref(receiver))

    random = np.random.default_rng(1)
    payload = random.integers(0, 256, n_bytes.value).astype(np.uint8)
    decoded = np.zeros_like(payload)
    sent = np.zeros(n_samples, np.complex64)
    call("pusch_transmit", transmitter, grant, payload, sent)

    # Each antenna has its own gain, and noise 15 dB down.
    noise = random.normal(0, (10**-1.5 / 2) ** 0.5, (2, config.n_rx, n_samples))
    received = (np.outer([1j, 0.6 - 0.8j], sent) + noise[0] + 1j * noise[1]).astype(np.complex64)
    call("pusch_receive", receiver, grant, received, None, ct.c_size_t(0), decoded, result)
    print(f"CRC {'passed' if result.crc_ok[0] else 'failed'} at {result.snr_db:.1f} dB")

    library.ltea_pusch_transmitter_destroy(transmitter)
    library.ltea_pusch_receiver_destroy(receiver)
    return bool(result.crc_ok[0]) and np.array_equal(payload, decoded)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
