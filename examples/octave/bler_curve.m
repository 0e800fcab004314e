% Draws the block error rate of PUSCH reference channel A3-4 in EVA at 70 Hz, with two antennas.
% In Octave, run `pkg load lteaphy` first.

config = ltea_pusch_config('bandwidth', '5 MHz', 'n_rx', 2);
grant = ltea_pusch_grant_set_frc(ltea_pusch_grant(), 'A3-4');
transmitter = ltea_pusch_transmitter_create(config);
receiver = ltea_pusch_receiver_create(config);
channel = ltea_channel_create(ltea_channel_config('bandwidth', '5 MHz', 'n_rx', 2, ...
                                                  'profile', 'eva', 'doppler_hz', 70));
generator = ltea_random_create(1);

snr_db = -6:1:2;
n_blocks = 300;
bler = zeros(size(snr_db));
for point = 1:numel(snr_db)
    for block = 1:n_blocks
        ltea_channel_reset(channel, 1, block); % Each block fades independently.
        bits = ltea_random_bits(generator, grant.n_bits(1));
        sent = ltea_pusch_transmit(transmitter, grant, bits);
        received = ltea_channel_apply(channel, 10^(-snr_db(point) / 10), sent);
        [~, result] = ltea_pusch_receive(receiver, grant, received);
        bler(point) = bler(point) + ~result.crc_ok / n_blocks;
    end
    fprintf('%3d dB  BLER %.3f\n', snr_db(point), bler(point));
end

semilogy(snr_db(bler > 0), bler(bler > 0), 'o-');
grid on;
xlabel('SNR per antenna (dB)');
ylabel('Block error rate');
title('PUSCH A3-4, EVA 70 Hz, 1x2, no HARQ');
print('-dsvg', 'bler_curve.svg');
