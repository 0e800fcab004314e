"""The block error rate (BLER) of PUSCH reference channel A3-4 in EVA 70, on two antennas."""
import lteaphy
import matplotlib.pyplot as plt

grant, snrs_db, n_blocks = lteaphy.PuschGrant(frc="A3-4"), range(-7, 2), 300
transmitter, receiver = lteaphy.PuschTransmitter(), lteaphy.PuschReceiver(n_rx=2)
channel, random = lteaphy.Channel(n_rx=2, profile="eva", doppler_hz=70), lteaphy.Random(seed=1)
payloads = [random.bytes(transmitter.payload_size(grant)) for _ in range(n_blocks)]
sent = transmitter.transmit_batch(grant, payloads)  # [subframe][tx][sample]
bler = []
for snr_db in snrs_db:
    channel.reset(seed=1)  # The same fading at each SNR makes the curve smooth.
    received = channel.apply_batch(sent, lteaphy.noise_variance(snr_db))
    bler.append(1 - receiver.receive_batch(grant, received).crc_ok.mean())
plt.semilogy(snrs_db, [value or float("nan") for value in bler], "o-")
plt.gca().set(xlabel="SNR (dB)", ylabel="BLER", title="PUSCH A3-4, EVA 70, 1x2")
plt.grid(which="both")
plt.savefig("bler.png")
