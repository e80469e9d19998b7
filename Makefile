PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
CARGO ?= cargo

RELEASE = $(or $(CARGO_TARGET_DIR),target)/release/no-frills
SOURCES = Cargo.toml Cargo.lock $(shell find src applets -name '*.rs')
# Tests mostly wait, so more of them can run than there are processors.
THREADS = --test-threads=8

.PHONY: all demo test test-real lint bench install clean

all: $(RELEASE)

$(RELEASE): $(SOURCES)
	$(CARGO) build --locked --release
	@touch $@

demo: $(RELEASE)
	NO_FRILLS=$(abspath $(RELEASE)) $(CARGO) run --locked --quiet --example demo

test:
	$(CARGO) test --locked -- $(THREADS)

test-real: $(RELEASE)
	tests/real/prepare target/real
	NO_FRILLS=$(abspath $(RELEASE)) $(CARGO) test --locked --test real

lint:
	packaging/need-packages shellcheck mandoc
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) clippy --locked --test real -- -D warnings
	shellcheck $$(grep -rlE '^(#!/bin/sh|# shellcheck shell)' .ci packaging tests)
	mandoc -Tlint -Wwarning man/*

# PARTS picks some of the parts in benches/main.rs.
bench: $(RELEASE)
	packaging/need-packages cu picocom tio busybox-static lrzsz strace
	NO_FRILLS=$(abspath $(RELEASE)) $(CARGO) bench --locked --profile harness --bench race -- $(PARTS)

install: $(RELEASE)
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(MANDIR)/man1"
	install -m 755 $(RELEASE) "$(DESTDIR)$(BINDIR)/no-frills"
	ln -sf no-frills "$(DESTDIR)$(BINDIR)/tip"
	ln -sf no-frills "$(DESTDIR)$(BINDIR)/cu"
	install -m 644 man/*.1 "$(DESTDIR)$(MANDIR)/man1"

clean:
	rm -rf target dist
