% What a test block cannot do: clearing everything, and handles that outlive the MEX file.

generator = ltea_random_create(1);
clear functions
assert(numel(ltea_random_bits(generator, 5)) == 5);

setappdata(0, 'kept', generator);
setappdata(0, 'stale', rmfield(ltea_random_create(2), 'cleanup'));
clear all
assert(numel(ltea_random_bits(getappdata(0, 'kept'), 5)) == 5);
rmappdata(0, 'kept');
assert(ltea_open_handles() == 0);

clear all
fresh = {ltea_random_create(3), ltea_random_create(4)};
fail('ltea_random_bits(getappdata(0, ''stale''), 5)', 'has been destroyed');

% Octave's own transforms keep their threads.
fftw('threads', 2);
receiver = ltea_pusch_receiver_create(struct());
assert(fftw('threads') == 2);

% The session ends with open handles, after the package has left the path.
pkg unload lteaphy
clear fresh
