function build_for_matlab()
% Builds the package's MEX file into its folder inst, which is then all that the path needs.
%
% Unpack the package, and run this from its top folder. It needs make, pkg-config, FFTW3, LAPACKE
% and the compiler that `mex -setup` selects. It has been tested with Octave's mex, not in MATLAB.

top = fileparts(mfilename('fullpath'));
source = fullfile(top, 'src');
archive = getenv('LTEA_ARCHIVE');
if isempty(archive)
    shell(['make -C "' source '" library/build/lib/libltea-phy.a']);
    archive = fullfile(source, 'library', 'build', 'lib', 'libltea-phy.a');
end
libraries = strsplit(strtrim(shell('pkg-config --libs fftw3f lapacke')));
listing = dir(fullfile(source, '*.c'));
files = fullfile(source, {listing.name});

if exist('OCTAVE_VERSION', 'builtin')
    options = {'-std=gnu11', '-fexceptions'};
else
    % -R2017b selects separate real and imaginary parts.
    options = {'-R2017b', 'CFLAGS=$CFLAGS -std=gnu11 -fexceptions'};
end
mex(options{:}, ['-I' fullfile(source, 'library', 'include')], ...
    '-output', fullfile(top, 'inst', 'private', 'ltea_mex'), files{:}, archive, libraries{:}, '-lm', '-lpthread');
fprintf('Now call addpath(''%s''), and see help lteaphy.\n', fullfile(top, 'inst'));
end

function output = shell(command)
[status, output] = system(command);
if status ~= 0
    error('ltea:build', '%s failed:\n%s', command, output);
end
end
