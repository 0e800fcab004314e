"""Trains a channel estimator in NumPy, and puts it in the place of ours in the PUSCH chain.

The estimator is one matrix, fitted by least squares. training.npz has what a neural network would
learn from: noisy estimates at the pilots, `[subframe][subcarrier]`, and the true channels.
"""
import lteaphy
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

config, grant = lteaphy.PuschConfig(bandwidth_mhz=1.4), lteaphy.PuschGrant(n_prb=6, mcs=10)
transmitter, receiver = lteaphy.PuschTransmitter(config), lteaphy.PuschReceiver(config)
channel = lteaphy.Channel(bandwidth_mhz=1.4, profile="eva", fading="block")
random, pilots = lteaphy.Random(seed=1), lteaphy.pusch_sent_pilots(config, grant)[0]


def subframe(snr_db: float) -> tuple[NDArray[np.complex64], lteaphy.PuschResult]:
    """Returns a received grid, and its pilots and data as the receiver's front part gives them."""
    sent = transmitter.transmit_grid(grant, random.bytes(transmitter.payload_size(grant)))
    grid = channel.apply_grid(sent, lteaphy.noise_variance(snr_db))
    return grid, receiver.receive_stages(grant, grid=grid, outputs=["pilots", "data"], decode=False)


def least_squares(front: lteaphy.PuschResult) -> NDArray[np.complex64]:
    return np.asarray((front.pilots[0] * pilots.conj()).mean(axis=0))  # Over the two slots.


features, labels = [], []
for _ in range(2000):
    labels.append(channel.response(channel.subframe())[0, 0, 0])  # Only training sees the truth.
    features.append(least_squares(subframe(snr_db=8)[1]))
np.savez("training.npz", features=features, labels=labels)
weights = np.linalg.lstsq(np.array(features), np.array(labels), rcond=None)[0]

snrs_db = range(0, 17, 4)
good: dict[str, list[bool]] = {"least squares": [], "learned": [], "lteaphy": []}
for snr_db in np.repeat(snrs_db, 300):
    grid, front = subframe(snr_db)
    rough = least_squares(front)
    for name, estimate in ("least squares", rough), ("learned", rough @ weights):
        result = receiver.receive_stages(grant, data=front.data, channel=estimate,
                                         noise=front.noise_variance)
        good[name].append(result.crc_ok[0])
    good["lteaphy"].append(receiver.receive_grid(grant, grid).crc_ok[0])

for name, verdicts in good.items():
    bler = 1 - np.reshape(verdicts, (len(snrs_db), -1)).mean(axis=1)
    plt.semilogy(snrs_db, bler, "o-", label=name)
    print(f"{name}: {sum(verdicts)} of {len(verdicts)} blocks")
plt.gca().set(xlabel="SNR (dB)", ylabel="BLER", title="Channel estimators: MCS 10, 6 PRB, EVA")
plt.grid(which="both")
plt.legend()
plt.savefig("own_estimator.png")
