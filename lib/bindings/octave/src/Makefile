# `pkg install` runs this in the package's folder src. It builds the library from the source that
# the package carries, unless LTEA_ARCHIVE names a libltea-phy.a that was built from the same.

MKOCTFILE  ?= mkoctfile
PKG_CONFIG ?= pkg-config
LAPACKE    ?= lapacke
BUILT      := library/build/lib/libltea-phy.a
ARCHIVE    := $(or $(LTEA_ARCHIVE),$(BUILT))

.PHONY: all dependencies
all: ../inst/private/ltea_mex.mex

# An error leaves a command as a C++ exception.
%.o: %.c $(wildcard *.h) | dependencies
	$(MKOCTFILE) --mex -c -std=gnu11 -fexceptions -Ilibrary/include $< -o $@

../inst/private/ltea_mex.mex: $(patsubst %.c,%.o,$(wildcard *.c)) $(ARCHIVE)
	$(MKOCTFILE) --mex -o $@ $^ $$($(PKG_CONFIG) --libs fftw3f $(LAPACKE)) -lm -lpthread

$(BUILT): | dependencies
	$(MAKE) -C library BUILD=build build/lib/libltea-phy.a

dependencies:
	@$(PKG_CONFIG) --exists fftw3f $(LAPACKE) || { echo 'FFTW3 or LAPACKE is missing. On Debian,' \
	    'install pkg-config, libfftw3-dev and liblapacke-dev.' >&2; exit 1; }
