function lteaphy()
% lteaphy: the LTE and LTE-A physical layer of libltea-phy. Called, it lists the functions.
%
%   config = ltea_pusch_config('bandwidth', '5 MHz', 'n_rx', 2);
%   grant = ltea_pusch_grant_set_mcs(ltea_pusch_grant('n_prb', 25), 0, '64qam', 16);
%   channel = ltea_channel_create(struct('n_rx', 2, 'profile', 'eva', 'doppler_hz', 70));
%   bits = randi([0 1], grant.n_bits(1), 1);
%   sent = ltea_pusch_transmit(ltea_pusch_transmitter_create(config), grant, bits);
%   received = ltea_channel_apply(channel, 10^(-15 / 10), sent);
%   [decoded, result] = ltea_pusch_receive(ltea_pusch_receiver_create(config), grant, received);
%
% Settings  Structs with the C library's field names, and strings for its enums. A missing field has
%           its default. `help ltea_pusch_grant`, for example, describes each field.
% Arrays    samples x antennas; subcarriers x symbols x antennas; subcarriers x symbols x rx x tx.
%           Inputs may have any numeric class, and outputs are double.
% Bits      Vectors of 0 and 1. An LLR is ln P(0)/P(1), so a positive one means 0.
% Numbers   Subframes, resource blocks, codewords and preambles count from 0, as in the standard.
% Handles   A _create function returns one. Its copies share it, and it is freed with the last.
% Errors    The identifiers are ltea:usage, ltea:type, ltea:size, ltea:field, ltea:value,
%           ltea:signal, ltea:handle, ltea:memory and ltea:numeric. A failed CRC is a result.
%
% In a function's first line of help, arguments in brackets may be left out, or be [].

files = dir(fullfile(fileparts(mfilename('fullpath')), 'ltea_*.m'));
names = strrep({files.name}, '.m', '');
fprintf('libltea-phy %s\n', ltea_version());
fprintf('  %s\n', names{:});
end
