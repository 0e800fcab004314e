# The package for Octave and MATLAB, and the checks of its C. The Makefile includes this.

OCTAVE_HOME    := lib/bindings/octave
OCTAVE_SOURCES := $(sort $(wildcard $(OCTAVE_HOME)/src/*.c))
OCTAVE_TREE    := $(BUILD)/octave/lteaphy-$(VERSION)
OCTAVE_PACKAGE := $(BUILD)/lteaphy-$(VERSION)-octave.tar.gz
OCTAVE_FLAGS    = -I$(OCTAVE_TREE)/src $(patsubst -I%,-isystem %,$(shell mkoctfile -p INCFLAGS))
ALL_CODE       += $(OCTAVE_SOURCES) $(wildcard $(OCTAVE_HOME)/src/*.h)

# The package carries what `make` needs to build the library.
OCTAVE_LIBRARY = $(filter-out %.d,$(MAKEFILE_LIST)) $(HEADERS) lib/ltea-phy.map \
                 $(wildcard lib/*/*.[ch])

.PHONY: octave-package octave-tree octave-typecheck

# Needs no Octave: awk writes the tables and the .m files, and `pkg install` compiles.
octave-tree:
	@rm -rf $(OCTAVE_TREE) && mkdir -p $(OCTAVE_TREE)/src/library
	@cp -R $(addprefix $(OCTAVE_HOME)/,src inst COPYING build_for_matlab.m) $(OCTAVE_TREE)
	@tar -cf - $(OCTAVE_LIBRARY) | tar -xf - -C $(OCTAVE_TREE)/src/library
	@sed "s/@VERSION@/$(VERSION)/; s/@DATE@/$$(date -u -r include/lteaphy/core.h +%F)/" \
	    $(OCTAVE_HOME)/DESCRIPTION.in >$(OCTAVE_TREE)/DESCRIPTION
	@awk -v package=$(OCTAVE_TREE) -f $(OCTAVE_HOME)/text.awk -f $(OCTAVE_HOME)/types.awk \
	    $(HEADERS) $(OCTAVE_SOURCES) $(OCTAVE_HOME)/fields.txt
	@awk -v package=$(OCTAVE_TREE) -f $(OCTAVE_HOME)/text.awk -f $(OCTAVE_HOME)/commands.awk \
	    $(OCTAVE_SOURCES)

octave-package: octave-tree
	@tar -czf $(OCTAVE_PACKAGE) --owner=0 --group=0 -C $(BUILD)/octave $(notdir $(OCTAVE_TREE))
	@echo 'In Octave: pkg install $(OCTAVE_PACKAGE)'

lint: $(OCTAVE_SOURCES:%=tidy/%)
$(OCTAVE_SOURCES:%=tidy/%): octave-tree
$(OCTAVE_SOURCES:%=tidy/%): private TEST_FLAGS += $(OCTAVE_FLAGS)

typecheck: octave-typecheck
octave-typecheck: octave-tree
	for compiler in gcc clang; do \
	    $$compiler $(LANGUAGE) $(WARNINGS) -Werror $(OCTAVE_FLAGS) -fsyntax-only \
	        $(OCTAVE_TREE)/src/*.c || exit 1; \
	done

# What tests/octave/run compares the package's results with.
$(BUILD)/tests/octave-reference: $(BUILD)/obj/tests/octave/reference.o $(STATIC)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIB_LIBS)
