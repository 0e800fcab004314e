"""The dimensions that the shapes of builder/rules.py are written in. Arguments are C structs."""

from __future__ import annotations

import ctypes
import functools
from typing import TYPE_CHECKING, Any

import numpy

from . import _c
from ._arrays import Array
from ._errors import LengthError
from ._library import Raw, check, lib

if TYPE_CHECKING:
    from ._handles import Handle


def filled(kind: type[Raw], function: Any, *arguments: object) -> Any:
    """Returns the struct that a C function gives in its last argument."""
    raw = kind.fresh()
    check(function(*arguments, raw))
    return raw


@functools.lru_cache(64)
def carrier(bandwidth: int, cyclic_prefix: int, fft_size: int) -> tuple[int, int, int]:
    """Returns the symbols, the subcarriers and the samples of a subframe."""
    sizes = filled(_c.numerology, lib.ltea_numerology_get_for_fft, bandwidth, cyclic_prefix,
                   fft_size)
    return sizes.n_symbols, sizes.n_subcarriers, sizes.n_samples


def grid_of(config: Raw) -> tuple[int, int]:
    return carrier(config.bandwidth, config.cyclic_prefix, 0)[:2]


def samples_of(config: Raw) -> int:
    return carrier(config.bandwidth, 0, config.fft_size)[2]  # Both prefixes fill 1 ms.


def carriers_of(config: Raw) -> tuple[int, ...]:
    """A grid has an axis of carriers only if there are several."""
    return (config.n_carriers,) if config.n_carriers > 1 else ()


def variances_of(config: Raw) -> tuple[int, ...]:
    is_spread = _c.waveform.string(config.waveform) == "scfdm"
    return (config.n_layers,) if is_spread else (config.n_layers, config.n_subcarriers)


def whole_symbols(bits: Array, bits_per_symbol: int) -> tuple[int, ...]:
    if bits.shape[-1] % bits_per_symbol:
        raise LengthError(f"there are {bits.shape[-1]} bits on the last axis; it must have a "
                          f"multiple of {bits_per_symbol}")
    return (*bits.shape[:-1], bits.shape[-1] // bits_per_symbol)


def symbol_bits(symbols: Array, bits_per_symbol: int) -> tuple[int, ...]:
    return (*symbols.shape[:-1], symbols.shape[-1] * bits_per_symbol)


def blocks_of(values: Any, n_points: int) -> tuple[int, ...]:
    """Any shape will do whose last axis has whole blocks."""
    *rows, last = numpy.shape(values) or (1,)
    return (*rows, last if n_points and last % n_points == 0 else n_points)


def uplink_layout(config: Raw, grant: Raw) -> Any:
    return filled(_c.pusch_layout, lib.ltea_pusch_layout_get, config, grant)


def downlink_layout(cell: Raw, grant: Raw) -> Any:
    return filled(_c.pdsch_layout, lib.ltea_pdsch_layout_get, cell, grant)


def preamble_layout(config: Raw) -> Any:
    return filled(_c.prach_layout, lib.ltea_prach_layout_get, config)


def erb_layout(erb: Handle) -> Any:
    return filled(_c.erb_layout, lib.ltea_erb_layout_get, erb._address())


def erb_symbols(erb: Handle) -> tuple[int, int]:
    streams = {"simo": 1, "multiplexing": erb._config.n_streams, "alamouti": 2, "stacked": 4}
    n_streams = streams[_c.erb_scheme.strings[erb._config.scheme]]
    return n_streams, erb_layout(erb).n_symbols // n_streams


def pilot_layers(config: Raw, grant: Raw) -> int:
    """As ltea_pusch_layout::n_pilot_layers, which is not given without block sizes."""
    own = config.n_tx if grant.antenna_pilots or grant.diversity else grant.n_layers
    return int(own) + bool(grant.partner)


def estimated(estimator: Handle) -> Any:
    """Returns the layout of the latest estimate. Before the first, the library will refuse."""
    return estimator._latest or _c.pilot_layout.fresh()


def sounded_ports(receiver: Handle, user: int) -> int:
    """Likewise for a user of the latest sounding."""
    users = receiver._latest or []
    return int(users[user].n_ports) if user < len(users) else 1


def dci_bits(cell: Raw, user: Raw, dci: Raw) -> int:
    n_bits = ctypes.c_size_t()
    check(lib.ltea_dci_size(cell, user, dci.format, ctypes.byref(n_bits)))
    return n_bits.value


def at_rank(precoders: Array, n_layers: int) -> Array:
    """Reshapes precoders that were given room for a higher rank."""
    n_groups, n_tx, _ = precoders.shape
    return precoders.ravel()[:n_groups * n_tx * n_layers].reshape(n_groups, n_tx, n_layers)
