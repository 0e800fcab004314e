"""No mistake crashes the interpreter, or gives a silently wrong result."""

import copy
import functools
import gc
import inspect
import os
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import lteaphy as lte
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from lteaphy import _api
from lteaphy._structs import CLASSES

ANY: Any = lte  # For the mistakes that mypy would not let through.
CONFIG, GRANT = lte.PuschConfig(bandwidth_mhz=1.4), lte.PuschGrant(n_prb=1, mcs=2)
TRANSMITTER, RECEIVER = lte.PuschTransmitter(CONFIG), lte.PuschReceiver(CONFIG)
PAYLOAD = b"LTE!"
SAMPLES = TRANSMITTER.transmit(GRANT, PAYLOAD)
REFUSALS = (lte.Error, TypeError)
# These would gladly produce billions of values.
ANY_LENGTH = ("Random.", "gold_sequence", "zadoff_chu", "precoder_cdd", "rate_match",
              "block_encode", "convolutional_match")

WILD = st.one_of(
    st.integers(-2, 9), st.integers(), st.sampled_from([2**32, 2**32 + 1, 2**64 + 1, 10**400]),
    st.floats(), st.booleans(), st.none(), st.sampled_from(["qpsk", "", "a\0", b"ab", 1j, {1: 2}]),
    st.lists(st.integers(-1, 300), max_size=3),
    st.lists(st.lists(st.booleans(), max_size=2), max_size=2))


@given(arrays.arrays(st.sampled_from(["i1", "<i8", ">u2", "u8", "f4", "c8"]), 4))
def test_a_payload_keeps_its_values_or_is_refused(values: Any) -> None:
    if values.dtype.kind != "c" and all(value in range(256) for value in values.tolist()):
        result = RECEIVER.receive(GRANT, TRANSMITTER.transmit(GRANT, values))
        assert list(result.payloads[0]) == values.tolist()
    else:
        with pytest.raises(REFUSALS):
            TRANSMITTER.transmit(GRANT, values)


@given(st.sampled_from(["c8", ">c8", "c16"]), st.sampled_from([1, 2, -1, -3]), st.integers(0, 3))
def test_type_stride_and_alignment_do_not_matter(dtype: str, step: int, offset: int) -> None:
    memory = np.zeros(3 * 1920 * 16 + 3, np.uint8)[offset:][:3 * 1920 * np.dtype(dtype).itemsize]
    view = memory.view(dtype)[::step][:1920]
    view[:] = SAMPLES[0]
    assert RECEIVER.receive(GRANT, view) == RECEIVER.receive(GRANT, SAMPLES)


@given(st.permutations([3, 14, 72, 1]))
def test_axes_in_another_order_are_refused(shape: list[int]) -> None:
    channel = lte.Channel(bandwidth_mhz=1.4, n_tx=3)
    if shape == [1, 3, 14, 72]:
        assert channel.apply_grid(np.ones(shape)).shape == (1, 14, 72)
    else:
        with pytest.raises(lte.LengthError, match=r"must be \(3, 14, 72\)"):
            channel.apply_grid(np.ones(shape))


def frozen_grid() -> Any:
    grid = lte.Cell().empty_grid()
    grid.flags.writeable = False
    return grid


@pytest.mark.parametrize(("mistake", "error", "words"), [
    (lambda: ANY.PuschGrant(n_prbs=3), TypeError, "Did you mean 'n_prb'"),
    (lambda: ANY.PuschReceiver(nrx=2), TypeError, "Did you mean 'n_rx'"),
    (lambda: setattr(GRANT, "n_layer", 2), AttributeError, "Did you mean 'n_layers'"),
    (lambda: setattr(GRANT, "n_precoders", 99), AttributeError, "cannot be set"),
    (lambda: setattr(RECEIVER.config, "n_rx", 2), AttributeError, "replace"),
    (lambda: ANY.PuschGrant().rv.__setitem__(0, 2), AttributeError, "tuple"),
    (lambda: ANY.PdschGrant().pmi.__setitem__(0, 2), ValueError, "read-only"),
    (lambda: ANY.PuschGrant(n_prb=2.5), TypeError, "n_prb must be an integer"),
    (lambda: lte.PuschGrant(rnti=-1), lte.ArgumentError, "negative"),
    (lambda: lte.PuschGrant(rnti=2**32 + 61), lte.ArgumentError, "out of range"),
    (lambda: ANY.PuschGrant(scrambling="no"), TypeError, "True or False"),
    (lambda: ANY.PuschGrant(modulation="8psk"), lte.ArgumentError, "'16qam'"),
    (lambda: ANY.PuschConfig(bandwidth=15), TypeError, "'15mhz'"),
    (lambda: lte.PuschConfig(bandwidth_mhz=25), lte.ArgumentError, "1.4, 3"),
    (lambda: lte.PuschGrant(mcs=3, n_bits=40), lte.ArgumentError, "exclude"),
    (lambda: lte.PuschGrant(frc="A3-4", n_prb=6), lte.ArgumentError, "n_prb too"),
    (lambda: lte.PdschGrant(n_prb=6, mcs=3), lte.ArgumentError, "cell"),
    (lambda: lte.PdschGrant(prb=[0, 1]), TypeError, "True or False"),
    (lambda: lte.PuschReceiver(n_rx=9), lte.ArgumentError, "n_rx is 9"),
    (lambda: lte.Channel(profile="custom", delays_ns=[0], powers_db=[0, 0]), lte.LengthError,
     "has 2"),
    (lambda: lte.Channel(n_rx=4, n_tx=2, static_gains=np.ones((2, 4))), lte.LengthError,
     "transposed"),
    (lambda: lte.PuschReceiver(CONFIG, n_rx=2).receive(GRANT, np.ones((1920, 2))), lte.LengthError,
     "transposed"),
    (lambda: RECEIVER.receive(GRANT, np.ones(1920, np.int16)), TypeError, "I and Q"),
    (lambda: RECEIVER.receive(GRANT, np.full(1920, 1e300)), lte.ArgumentError, "too large"),
    (lambda: RECEIVER.receive(GRANT, np.full(1920, 1e-300)), lte.ArgumentError, "too small"),
    (lambda: RECEIVER.receive(GRANT, np.full(1920, np.nan)), lte.SignalError, "NaN|nan|finite"),
    (lambda: RECEIVER.receive(GRANT, np.ma.MaskedArray(SAMPLES, True)), TypeError, "masked"),
    (lambda: RECEIVER.receive(ANY.PucchGrant(), SAMPLES), TypeError, "a PuschGrant"),
    (lambda: RECEIVER.receive(GRANT, SAMPLES, ANY.Random(1)), TypeError, "a HarqBuffer"),
    (lambda: ANY.Random.bits(RECEIVER, 4), TypeError, "a Random"),
    (lambda: TRANSMITTER.transmit(GRANT, PAYLOAD, ack=[1]), lte.ArgumentError, "uci"),
    (lambda: TRANSMITTER.transmit(GRANT, PAYLOAD, out=np.ones(1920, object)), TypeError,
     "complex64"),
    (lambda: lte.block_decode("20", np.ones(20, complex), 4), TypeError, "real numbers"),
    (lambda: lte.modulate("qpsk", [0, 2]), lte.ArgumentError, "0 to 1"),
    (lambda: lte.modulate("qpsk", np.zeros((4, 3))), lte.LengthError, "multiple of 2"),
    (lambda: lte.crs_map(lte.Cell(), 0, frozen_grid()), lte.ArgumentError, "read-only"),
    (lambda: lte.scramble_bits(1, np.zeros(8, np.uint8)[::2]), lte.ArgumentError, "contiguous"),
    (lambda: ANY.scramble_bits(1, [0, 1]), TypeError, "NumPy array"),
    (lambda: lte.Channel().apply(SAMPLES, out=SAMPLES), lte.ArgumentError, "overlap"),
    (lambda: lte.gold_sequence(1, 2**62), lte.LengthError, "too large"),
    (lambda: copy.copy(RECEIVER), TypeError, "config"),
    (lambda: ANY.Random(1).__init__(2), TypeError, "twice"),
    (lambda: ANY.Random.__new__(lte.Random).bits(1), lte.ClosedError, "closed"),
])
def test_the_error_names_the_cause(mistake: Callable[[], object], error: type[Exception],
                                   words: str) -> None:
    with pytest.raises(error, match=words):
        mistake()


@settings(max_examples=500)
@given(st.sampled_from([(kind, name) for kind in CLASSES.values()
                        for name, field in kind._members.items() if field.settable]), WILD)
def test_a_field_keeps_its_value_or_refuses_it(place: tuple[Any, str], value: Any) -> None:
    kind, name = place
    struct = kind()
    try:
        setattr(struct, name, value)
    except (ValueError, TypeError):
        assert struct == kind()
        return
    stored = getattr(struct, name)
    if isinstance(stored, int):
        assert stored == value and not isinstance(value, float)
    elif isinstance(stored, float):
        assert stored == pytest.approx(value, rel=1e-6, abs=1e-37, nan_ok=True)
    assert pickle.loads(pickle.dumps(struct)) == struct and repr(struct).startswith(kind.__name__)


@functools.cache
def some_handle(name: str) -> object:
    cell = lte.Cell(bandwidth_mhz=1.4)
    arguments: dict[str, list[object]] = {
        "Random": [1], "HarqBuffer": [64], "PuschSearch": [GRANT], "Monitor": [cell, lte.DciUser()],
        "Tracker": [cell, lte.CellMatch()]}
    return getattr(lte, name)(*arguments.get(name, []))


def plausible(annotation: str, random: np.random.Generator) -> object:
    """Returns a value of the right type, so that calls get as far as the library."""
    name = annotation.removeprefix("api.").split(" |")[0]
    kind = getattr(lte, name, None)
    if name.startswith("Sequence["):
        return [plausible(name[9:].removesuffix("]"), random) for _ in range(random.integers(3))]
    if kind in CLASSES.values():
        return GRANT.replace() if kind is lte.PuschGrant else getattr(lte, name)()
    if hasattr(kind, "close"):
        return some_handle(name)
    choices: Any = getattr(kind, "__args__", None) or {
        "int": [0, 1, 1, 2, 2, 4, 12, 2**31, 2**32 - 1], "float": [0, 0.5, 5, -1, np.nan, np.inf],
        "bool": [False, True], "str": ["A3-1", ""]}.get(name)
    if choices:
        return choices[random.integers(len(choices))]
    shape = random.choice([0, 1, 1, 2, 2, 4, 12, 40], random.integers(4))
    return np.ones(shape, name[14:-1] if name.startswith("NDArray[numpy.") else bool
                   if random.integers(4) == 0 else int)


@pytest.mark.parametrize("path", sorted(_api.WRAPPED.values()))
def test_any_call_returns_or_is_refused(path: str) -> None:
    function: Any = functools.reduce(getattr, path.split("."), lte)
    required = [path.split(".")[0] if p.name == "self" else p.annotation
                for p in inspect.signature(function).parameters.values()
                if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    random = np.random.default_rng(list(path.encode()))
    for _ in range(20):
        arguments = [plausible(annotation, random) for annotation in required]
        if path.startswith(ANY_LENGTH):
            arguments = [a % 1000 if type(a) is int else a for a in arguments]
        try:
            function(*arguments)
        except (*REFUSALS, MemoryError) as error:
            assert str(error)


def test_what_a_struct_points_to_is_kept_and_pickled() -> None:
    precoders = np.array([[1], [1j]]) / 2**0.5
    grant = lte.PuschGrant(mcs=2, precoders=precoders, uci=lte.UciFormat(n_ack_bits=1))
    transmitter = lte.PuschTransmitter(CONFIG, n_tx=2)
    expected = transmitter.transmit(grant, PAYLOAD, ack=1)
    precoders[:] = 0
    twin = pickle.loads(pickle.dumps(grant))
    del grant
    gc.collect()
    assert np.array_equal(transmitter.transmit(twin, PAYLOAD, ack=1), expected)
    assert np.allclose(expected[1], 1j * expected[0], atol=1e-6) and twin.mcs == (2, 2)
    with pytest.raises(lte.ArgumentError, match="itself"):
        twin.partner = lte.PuschGrant(partner=twin)


def test_pointers_into_a_handle_do_not_dangle() -> None:
    schemes = lte.McsSet()
    schemes.add(lte.Mcs(n_bits=100, n_elements=100, snr_db=[0, 1], bler=[0.5, 0.1]))
    scheme = schemes.get(0)
    schemes.close()
    assert np.array_equal(np.array(scheme.bler), [0.5, 0.1])

    buffer = lte.HarqEntity(max_bits=32).next(0).buffer  # It keeps the entity alive.
    gc.collect()
    assert buffer and RECEIVER.receive(GRANT, SAMPLES, buffer).crc_ok and buffer.decoded()
    with lte.HarqEntity(max_bits=32) as entity:
        buffer = entity.next(0).buffer
    with pytest.raises(lte.ClosedError):
        RECEIVER.receive(GRANT, SAMPLES, buffer)


def test_a_handle_that_is_closed_in_the_middle_of_a_call() -> None:
    receiver = lte.PuschReceiver(CONFIG)

    class Closing:
        def __array__(self, *_: object, **__: object) -> Any:
            receiver.close()
            return SAMPLES

    with pytest.raises(lte.ClosedError):
        receiver.receive(GRANT, Closing())
    assert receiver.closed and repr(receiver) == "<closed PuschReceiver(bandwidth_mhz=1.4)>"


def test_threads_that_share_a_receiver_take_turns() -> None:
    grants = [lte.PuschGrant(n_prb=6, mcs=20, rnti=i) for i in range(100)]
    samples = TRANSMITTER.transmit_batch(grants, [bytes([i]) * 325 for i in range(100)])
    expected = list(map(RECEIVER.receive, grants, samples))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(RECEIVER.receive, grants, samples)) == expected


def test_threads_that_share_harq_buffers_lose_no_transmission() -> None:
    grant, harq = lte.PuschGrant(n_prb=6, mcs=20, n_layers=2), [lte.HarqBuffer(2600) for _ in "ab"]
    noise = lte.Random(1).gaussian(1, 3840).reshape(2, -1)

    def receive(step: int) -> None:
        receiver = lte.PuschReceiver(CONFIG, n_tx=2, n_rx=2, max_iterations=1)
        for _ in range(20):
            receiver.receive(grant, noise, harq[::step])  # Opposite orders must not deadlock.

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(receive, (1, -1)))
    assert [buffer.transmissions() for buffer in harq] == [40, 40]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_close_and_fork_while_another_thread_is_in_a_call() -> None:
    receiver, entered, leave = lte.PuschReceiver(CONFIG), threading.Event(), threading.Event()

    class Slow:
        def __array__(self, *_: object, **__: object) -> Any:
            entered.set()
            leave.wait()
            return SAMPLES

    with ThreadPoolExecutor(2) as pool:
        call = pool.submit(receiver.receive, GRANT, Slow())
        entered.wait()
        if (child := os.fork()) == 0:
            os._exit(0 if receiver.closed and RECEIVER.receive(GRANT, SAMPLES).crc_ok else 1)
        closing = pool.submit(receiver.close)
        status = os.waitpid(child, 0)[1]
        leave.set()
        assert status == 0 and call.result().crc_ok and closing.result() is None


def test_the_gil_is_released() -> None:
    """A thread that watches the output sees it half written, which takes no timing to tell."""
    out = np.zeros((3000, 1, 1920), np.complex64)
    first, last = out[0, 0, 9:10], out[-1, 0, 9:10]
    with ThreadPoolExecutor(1) as pool:
        for _ in range(20):
            first[:] = last[:] = 0
            call = pool.submit(TRANSMITTER.transmit_batch, GRANT, [PAYLOAD] * len(out), out=out)
            while not call.done():
                if first[0] and not last[0]:
                    return
    pytest.fail("no Python ran during a call")
