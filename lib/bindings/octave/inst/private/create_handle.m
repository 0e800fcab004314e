function handle = create_handle(name, varargin)
% Runs a _create command, and has the handle destroyed when its last copy is cleared.

% Octave shares FFTW with the library, and tells it to use threads. Those would slow down
% transforms as short as a symbol, so the handle's are planned without.
if exist('OCTAVE_VERSION', 'builtin') && fftw('threads') > 1
    threads = fftw('threads');
    restore = onCleanup(@() fftw('threads', threads));
    fftw('threads', 1);
end

gateway = @ltea_mex;
bare = gateway(name, varargin{:});
handle = bare;
handle.cleanup = onCleanup(@() gateway('destroy', bare));
end
