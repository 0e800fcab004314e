"""The LTE and LTE-Advanced physical layer: libltea-phy on NumPy arrays.

    grant = lteaphy.PuschGrant(n_prb=25, mcs=20, cell_id=1, rnti=61, subframe=3)
    samples = lteaphy.PuschTransmitter(bandwidth_mhz=5).transmit(grant, payload)
    result = lteaphy.PuschReceiver(bandwidth_mhz=5).receive(grant, samples)
    assert result.crc_ok[0] and result.payloads[0] == payload

Names follow the C library's: ltea_pusch_grant is PuschGrant, and its fields are keywords and
attributes. An enum is a string. Samples are `[antenna][sample]`, and grids are
`[antenna][symbol][subcarrier]`; an input may leave out any axis of length 1. Transport blocks are
bytes, and other bits are arrays of 0 and 1. An LLR is ln P(0)/P(1).
"""

from inspect import isfunction as _isfunction

from . import _api
from ._api import *  # noqa: F403
from ._batches import Batch as Batch
from ._downlink import Assignment as Assignment
from ._errors import ArgumentError as ArgumentError
from ._errors import ClosedError as ClosedError
from ._errors import Error as Error
from ._errors import LengthError as LengthError
from ._errors import NumericError as NumericError
from ._errors import SignalError as SignalError

__version__ = _api.version()


def noise_variance(snr_db: float) -> float:
    """Returns the noise variance that gives an SNR per resource element and receive antenna."""
    return 10 ** (-snr_db / 10)


# Messages, help() and pickles then use the public names, and not those of the private modules.
for _value in list(globals().values()):
    if callable(_value) and _value.__module__.startswith("lteaphy._"):
        _value.__module__ = __name__
        for _name, _method in vars(_value).items():
            if _isfunction(_method) and _method.__module__.startswith("lteaphy"):
                _method.__module__ = __name__
                _method.__name__, _method.__qualname__ = _name, f"{_value.__name__}.{_name}"
