# `make` compiles every .v file of this folder, under the logical name Certify.
SOURCES := $(wildcard *.v)
COQC ?= coqc
COQDEP ?= coqdep
COQFLAGS := -q -Q . Certify -w -notation-overridden,-ambiguous-paths,-redundant-canonical-projection

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo)

%.vo: %.v
	$(COQC) $(COQFLAGS) $<

.depend: $(SOURCES)
	$(COQDEP) -Q . Certify $(SOURCES) > $@

clean:
	rm -rf *.vo *.vok *.vos *.glob .*.aux .*.cache .depend build

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif

-include checker.mk
