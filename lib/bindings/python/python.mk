# The Python package. pip runs `make python-package` through builder/backend.py, and packs the folder
# that it leaves.

.PHONY: python-package python-sources python-test python-bench python-lint python-typecheck

PYTHON  ?= python3
BINDING := lib/bindings/python
PACKAGE := $(BUILD)/python/lteaphy
# A static library of this same source that is already built, so that it is not compiled again.
LTEA_PREBUILT ?= $(STATIC)

python-package: python-sources $(PACKAGE)/libltea-python.so

python-sources:
	@mkdir -p $(PACKAGE)
	@rm -f $(PACKAGE)/*.py
	@cp $(BINDING)/lteaphy/*.py $(BINDING)/lteaphy/py.typed $(PACKAGE)
	@PYTHONPATH=$(BINDING) '$(PYTHON)' -B -m builder.generate $(PACKAGE)

$(BUILD)/obj/$(BINDING)/batch.o: $(BINDING)/batch.h $(HEADERS)

# It has a name of its own and binds its own symbols, so no installed version can take its place.
$(PACKAGE)/libltea-python.so: $(BUILD)/obj/$(BINDING)/batch.o $(LTEA_PREBUILT)
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-Bsymbolic -Wl,--strip-debug $< \
	    -Wl,--whole-archive $(LTEA_PREBUILT) -Wl,--no-whole-archive $(LIB_LIBS)

IN_PACKAGE = OPENBLAS_NUM_THREADS=1 PYTHONPATH=$(abspath $(BUILD))/python $(VENV)/bin/python -B

python-test: python-package $(VENV)/installed
	HYPOTHESIS_STORAGE_DIRECTORY=$(BUILD)/hypothesis \
	    $(IN_PACKAGE) -m pytest -q -p no:cacheprovider tests/python

python-bench: python-package $(VENV)/installed
	$(IN_PACKAGE) tests/python/benchmark.py

BINDING_USERS := $(wildcard examples/python/*.py tests/python/*.py)

ALL_CODE += $(BINDING)/batch.c $(BINDING)/batch.h
objects: $(BUILD)/obj/$(BINDING)/batch.o

lint: python-lint tidy/$(BINDING)/batch.c
python-lint: $(VENV)/installed
	$(VENV)/bin/ruff check --no-cache --line-length 100 --select E,F,W,B,I,UP \
	    $(BINDING) $(BINDING_USERS)

# The generated modules are checked too, and the examples and tests against them.
typecheck: python-typecheck
python-typecheck: python-sources $(VENV)/installed
	$(VENV)/bin/mypy --strict --cache-dir=$(BUILD)/mypy-python \
	    $(BINDING)/builder $(PACKAGE) $(BINDING_USERS)
