# The source tarball, and the Debian packages that are built from it. The Makefile includes this.

.PHONY: dist deb

DIST_NAME  := libltea-phy-$(VERSION)
TARBALL    := $(BUILD)/$(DIST_NAME).tar.gz
DIST_FILES := Makefile README.md CHANGELOG.md $(wildcard pyproject.toml) .ci .clang-format \
              .clang-tidy .gitignore include lib examples tests docs pkgconfig

# A checkout gives the files that git knows, and the time of its last commit. An unpacked tarball
# gives the files and the time that it came with, so it packs into the same bytes again.
IN_CHECKOUT = $(if $(wildcard .git),$(shell git ls-files Makefile))
LIST_FILES  = $(if $(IN_CHECKOUT),git ls-files $(DIST_FILES), \
                  find $(DIST_FILES) -name __pycache__ -prune -o -type f -print)
SOURCE_DATE_EPOCH ?= $(shell $(if $(IN_CHECKOUT),git log -1 --no-show-signature --format=%ct, \
                         date -r Makefile +%s))

# The order, times, owners and modes are all fixed, so the bytes depend on the source alone.
dist:
	@mkdir -p $(BUILD)
	$(LIST_FILES) > $(BUILD)/dist-files
	LC_ALL=C sort $(BUILD)/dist-files | tar -cf $(TARBALL) -I 'gzip -9n' --format=ustar \
	    --mtime=@$(SOURCE_DATE_EPOCH) --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX \
	    --hard-dereference --transform 's|^|$(DIST_NAME)/|' -T -

DEB_SOURCE := $(BUILD)/deb/$(DIST_NAME)

# Debian's tools take the version and the date from a changelog, so one is written for them.
# MAKEFLAGS is emptied to keep this make's variables from overriding those of debian/rules.
deb: dist
	@command -v dh >/dev/null || \
	    { echo 'make deb needs the Debian packages build-essential and debhelper' >&2; exit 1; }
	rm -rf $(BUILD)/deb && mkdir $(BUILD)/deb
	tar -xzf $(TARBALL) -C $(BUILD)/deb
	cp -R $(DEB_SOURCE)/pkgconfig/debian $(DEB_SOURCE)
	printf '%s\n\n  * %s\n\n -- %s  %s\n' 'libltea-phy ($(VERSION)) unstable; urgency=medium' \
	    'Release $(VERSION). CHANGELOG.md in the source lists the changes.' \
	    "$$(sed -n 's/^Maintainer: //p' pkgconfig/debian/control)" \
	    "$$(date -u -R -d @$(SOURCE_DATE_EPOCH))" > $(DEB_SOURCE)/debian/changelog
	cd $(DEB_SOURCE) && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign --no-pre-clean
	@ls $(BUILD)/deb/*.deb
