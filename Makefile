PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
CARGO ?= cargo
ARCH ?= $(patsubst armv7%,armv7,$(shell uname -m))
# These two come only from the command line: other build systems have variables of the same names.
FEATURES =
TARGET =

RELEASE = $(or $(CARGO_TARGET_DIR),target)/release/no-frills
# What `make install` installs. It may be one of the static builds.
BINARY ?= $(RELEASE)
PINNED_TOOLS = target/toolchain/ready
STATIC = dist/no-frills-x86_64
BUILDS = x86_64 i686 aarch64 armv5 armv7 mips mipsel powerpc riscv64 \
	x86_64-console x86_64-classic x86_64-lean x86_64-router mips-console mips-router
SOURCES = Cargo.toml Cargo.lock build.rs $(shell find src applets -name '*.rs' -o -name '*.sh')
BASHDIR ?= $(DATADIR)/bash-completion/completions
ZSHDIR ?= $(DATADIR)/zsh/site-functions
FISHDIR ?= $(DATADIR)/fish/vendor_completions.d
DOCUMENTS = $(DESTDIR)$(DATADIR)/doc/no-frills
# Tests mostly wait, so more of them can run than there are processors.
THREADS = --test-threads=12

.PHONY: all demo check style test test-real test-static test-small test-install test-deb test-oldest-rust lint bench fuzz static small toolchain dist deb size size-table install uninstall clean

all: $(RELEASE)

$(RELEASE): $(SOURCES)
	$(CARGO) build --locked --release
	@touch $@

dist/no-frills-%: $(SOURCES) packaging/static packaging/compile packaging/link packaging/seldom-run.ld $(wildcard $(PINNED_TOOLS))
	packaging/static $*

# These two always ask cargo, which knows whether the tools have changed.
static:
	@packaging/static $(ARCH)$(if $(FEATURES),-$$(echo '$(FEATURES)' | tr ', ' ++))

small:
	@packaging/small '$(FEATURES)' '$(TARGET)'

# Sizes compare only between builds of the same tools. Once these are unpacked, every static build uses them.
toolchain: $(PINNED_TOOLS)

$(PINNED_TOOLS): packaging/toolchain
	PINNED=yes packaging/toolchain rustc $(@D) >/dev/null
	PINNED=yes packaging/toolchain zig $(@D) >/dev/null
	@touch $@

dist: $(BUILDS:%=dist/no-frills-%)
	cd dist && sha256sum $(BUILDS:%=no-frills-%) >SHA256SUMS

deb:
	packaging/deb

size: toolchain
	$(MAKE) $(BUILDS:%=dist/no-frills-%)
	packaging/size $(BUILDS)

# PARTS picks some of the features.
size-table: toolchain
	@packaging/size-table $(PARTS)

demo: $(RELEASE)
	NO_FRILLS=$(abspath $(RELEASE)) $(CARGO) run --locked --quiet --example demo

# What a contributor runs. It installs nothing, and needs no root.
# The tests mostly wait, so the other checks run beside them.
check:
	$(CARGO) test --locked --no-run
	$(MAKE) -j2 style test

style:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) test --locked --test layout

test:
	$(CARGO) test --locked -- $(THREADS)

test-real: $(RELEASE) $(STATIC) $(STATIC)-classic $(STATIC)-console $(STATIC)-router dist/no-frills-mips-router
	tests/real/prepare target/real
	NO_FRILLS=$(abspath $(RELEASE)) $(CARGO) test --locked --test real -- --test-threads=5

test-static: dist
	tests/static $(BUILDS)

test-small: toolchain
	tests/small

test-install: $(RELEASE) $(STATIC)
	tests/install

test-deb: $(RELEASE) deb
	tests/packages

test-oldest-rust:
	tests/oldest-rust

lint: style
	packaging/need-packages shellcheck mandoc
	$(CARGO) clippy --locked --test real --test classic --test layout -- -D warnings
	for set in console router classic classic,transfer cu tip,share; do \
		$(CARGO) clippy --locked --no-default-features --features $$set -- -D warnings || exit; \
	done
	shellcheck $$(grep -rlE '^(#!/bin/sh|# shellcheck shell)' .ci packaging src tests)
	mandoc -Tlint -Wwarning man/*

# PARTS picks some of the parts in benches/main.rs.
bench: $(RELEASE) $(STATIC)
	packaging/need-packages cu picocom tio busybox-static lrzsz ckermit socat netcat-openbsd dash strace \
		qemu-system-ppc u-boot-qemu rsync
	NO_FRILLS=$(abspath $(RELEASE)) NO_FRILLS_STATIC=$(abspath $(STATIC)) \
		$(CARGO) bench --locked --profile harness --bench race -- $(PARTS)

fuzz:
	tests/fuzz/run $(PARTS)

install: $(BINARY)
	install -d "$(DESTDIR)$(BINDIR)" "$(DOCUMENTS)"
	install -d "$(DESTDIR)$(MANDIR)/man1" "$(DESTDIR)$(MANDIR)/man5" "$(DESTDIR)$(MANDIR)/man7"
	install -d "$(DESTDIR)$(BASHDIR)" "$(DESTDIR)$(ZSHDIR)" "$(DESTDIR)$(FISHDIR)"
	install -m 755 $(BINARY) "$(DESTDIR)$(BINDIR)/no-frills"
	ln -sf no-frills "$(DESTDIR)$(BINDIR)/tip"
	ln -sf no-frills "$(DESTDIR)$(BINDIR)/cu"
	install -m 644 man/*.1 "$(DESTDIR)$(MANDIR)/man1"
	install -m 644 man/*.5 "$(DESTDIR)$(MANDIR)/man5"
	install -m 644 man/*.7 "$(DESTDIR)$(MANDIR)/man7"
	install -m 644 packaging/completion/tip.bash "$(DESTDIR)$(BASHDIR)/tip"
	ln -sf tip "$(DESTDIR)$(BASHDIR)/cu"
	install -m 644 packaging/completion/tip.zsh "$(DESTDIR)$(ZSHDIR)/_no-frills"
	install -m 644 packaging/completion/tip.fish "$(DESTDIR)$(FISHDIR)/tip.fish"
	ln -sf tip.fish "$(DESTDIR)$(FISHDIR)/cu.fish"
	install -m 644 packaging/remote.example docs/guide.md LICENSE "$(DOCUMENTS)"

uninstall:
	for name in tip cu; do \
		[ "$$(readlink "$(DESTDIR)$(BINDIR)/$$name")" != no-frills ] || rm "$(DESTDIR)$(BINDIR)/$$name"; \
	done
	rm -f "$(DESTDIR)$(BINDIR)/no-frills" "$(DESTDIR)$(BASHDIR)/tip" "$(DESTDIR)$(BASHDIR)/cu"
	rm -f "$(DESTDIR)$(ZSHDIR)/_no-frills" "$(DESTDIR)$(FISHDIR)/tip.fish" "$(DESTDIR)$(FISHDIR)/cu.fish"
	for page in man/*; do rm -f "$(DESTDIR)$(MANDIR)/man$${page##*.}/$${page#man/}"; done
	rm -f "$(DOCUMENTS)/remote.example" "$(DOCUMENTS)/guide.md" "$(DOCUMENTS)/LICENSE"
	[ ! -d "$(DOCUMENTS)" ] || rmdir "$(DOCUMENTS)"

clean:
	rm -rf target dist
