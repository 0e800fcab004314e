# Installation, with the files by which pkg-config and CMake find the library. The Makefile includes
# this. Any folder may have spaces in its name, so none is ever a target or a word of a list.

.PHONY: install install-strip uninstall

# Each folder goes by two names. The rules use GNU's, in lower case, which wins if both are given.
PREFIX        ?= /usr/local
prefix         = $(PREFIX)
exec_prefix    = $(prefix)
datarootdir    = $(prefix)/share
datadir        = $(datarootdir)
BINDIR        ?= $(exec_prefix)/bin
bindir         = $(BINDIR)
LIBDIR        ?= $(exec_prefix)/lib
libdir         = $(LIBDIR)
INCLUDEDIR    ?= $(prefix)/include
includedir     = $(INCLUDEDIR)
MANDIR        ?= $(datarootdir)/man
mandir         = $(MANDIR)
COMPLETIONDIR ?= $(datadir)/bash-completion/completions
completiondir  = $(COMPLETIONDIR)

# Where the installed programs look for the library. RUNPATH= leaves that to the system's loader.
RUNPATH ?= $$ORIGIN/$(shell realpath -m --relative-to='$(bindir)' '$(libdir)')
STRIP   ?= strip

# ---- Files for pkg-config and CMake ---------------------------------------------------------

# A static LAPACK needs the Fortran runtime after it, which its own pkg-config file may not say.
FORTRAN_LIBS = $(foreach l,gfortran quadmath, \
                   $(if $(wildcard $(shell $(CC) -print-file-name=lib$(l).a)),-l$(l)))
STATIC_LIBS  = $(strip $(shell $(PKG_CONFIG) --static --libs fftw3f $(LAPACKE)) $(FORTRAN_LIBS) \
                   -lm -pthread)
POINTER_SIZE = $(shell echo __SIZEOF_POINTER__ | $(CC) $(CFLAGS) -E -P -x c -)

FILL = $(foreach v,VERSION SONAME REAL_NAME LIB_LIBS STATIC_LIBS POINTER_SIZE, \
           $(v)='$(strip $($(v)))') sh pkgconfig/fill

# Their paths from libdir. Each has a template in this folder.
FINDERS := pkgconfig/ltea-phy.pc cmake/ltea-phy/ltea-phy-config.cmake \
           cmake/ltea-phy/ltea-phy-config-version.cmake

# For hosts that use the library from the build tree.
all: $(FINDERS:%=$(BUILD)/lib/%)

$(FINDERS:%=$(BUILD)/lib/%): $(wildcard pkgconfig/*.in) pkgconfig/fill include/lteaphy/core.h \
                             $(BUILD)/flags
	@mkdir -p $(@D)
	@$(FILL) pkgconfig/$(@F).in . $(BUILD)/lib include > $@

# ---- Installing and removing ----------------------------------------------------------------

# Usage: $(call install_finder,PATH FROM LIBDIR). The blank line parts one call from the next.
define install_finder
$(FILL) pkgconfig/$(notdir $(1)).in '$(prefix)' '$(libdir)' '$(includedir)' \
    > '$(DESTDIR)$(libdir)/$(1)'
chmod 644 '$(DESTDIR)$(libdir)/$(1)'

endef

# Usage: $(call install_program,NAME,OBJECTS AND LIBRARIES). It is linked again, for its RUNPATH.
define install_program
$(CC) $(CFLAGS) $(LDFLAGS) -o '$(DESTDIR)$(bindir)/$(1)' $(CLI) $(2) $(HOST_LIBS) \
    $(if $(RUNPATH),-Xlinker -rpath -Xlinker '$(RUNPATH)')
chmod 755 '$(DESTDIR)$(bindir)/$(1)'
endef

# Usage: $(call install_made,FILES,FOLDER). It passes over the files that a cross-build has left out.
install_made = for f in $(1); do [ ! -f $$f ] || \
    { install -d '$(DESTDIR)$(2)' && install -m 644 $$f '$(DESTDIR)$(2)'; } || exit; done

install: all
	install -d '$(DESTDIR)$(libdir)/pkgconfig' '$(DESTDIR)$(libdir)/cmake/ltea-phy' \
	    '$(DESTDIR)$(includedir)/lteaphy' '$(DESTDIR)$(bindir)'
	install -m 644 $(HEADERS) '$(DESTDIR)$(includedir)/lteaphy'
	install -m 644 $(STATIC) $(BUILD)/lib/$(REAL_NAME) '$(DESTDIR)$(libdir)'
	ln -sf $(REAL_NAME) '$(DESTDIR)$(libdir)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(libdir)/libltea-phy.so'
	$(foreach f,$(FINDERS),$(call install_finder,$(f)))
	$(call install_program,ltea-sim,$(SIM) $(MPI_LIBS))
	$(if $(HAS_IQ),$(call install_program,ltea-iq,$(IQ) $(IQ_LIBS)))
	$(call install_made,$(MAN_PAGES),$(mandir)/man1)
	$(call install_made,$(COMPLETIONS),$(completiondir))

# The static library keeps its symbols, without which nothing could link to it.
install-strip: install
	$(STRIP) --strip-debug '$(DESTDIR)$(libdir)/libltea-phy.a'
	$(STRIP) --strip-unneeded '$(DESTDIR)$(libdir)/$(REAL_NAME)' \
	    $(foreach f,$(notdir $(POSSIBLE)),'$(DESTDIR)$(bindir)/$(f)')

uninstall:
	rm -f $(foreach f,$(notdir $(HEADERS)),'$(DESTDIR)$(includedir)/lteaphy/$(f)') \
	    $(foreach f,$(notdir $(PROGRAMS)),'$(DESTDIR)$(bindir)/$(f)' \
	        '$(DESTDIR)$(mandir)/man1/$(f).1' '$(DESTDIR)$(completiondir)/$(f)') \
	    $(foreach f,$(REAL_NAME) $(SONAME) libltea-phy.so libltea-phy.a $(FINDERS), \
	        '$(DESTDIR)$(libdir)/$(f)')
	-rmdir '$(DESTDIR)$(includedir)/lteaphy' '$(DESTDIR)$(libdir)/cmake/ltea-phy'
