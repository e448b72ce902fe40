# `make` compiles every .v file of this folder under the logical name Certify, and fails unless
# every statement of Statements.v and Supporting.v is a theorem that rests on no assumption.
SOURCES := $(wildcard *.v)
COQC ?= coqc
COQDEP ?= coqdep
COQFLAGS := -q -Q . Certify -w -notation-overridden,-ambiguous-paths,-redundant-canonical-projection

THEOREMS := $(sort $(shell sed -n -e 's/^Definition \([A-Za-z0-9_]*\)_statement .*/\1/p' \
  -e 's/^Theorem \([A-Za-z0-9_]*\).*/\1/p' Statements.v Supporting.v Theorems.v))

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo) build/theorems.txt build/real-axioms.txt

%.vo: %.v
	$(COQC) $(COQFLAGS) $<

# The names of the theorems, one a line. It is current only after a build that succeeded.
build/theorems.txt: Theorems.vo Makefile
	@mkdir -p build && rm -f $@
	@{ echo 'From Certify Require Import Statements Supporting.'; \
	  echo 'From Certify Require Theorems.'; for name in $(THEOREMS); do \
	  echo "Check Theorems.$$name : $${name}_statement."; \
	  echo "Redirect \"build/$$name\" Print Assumptions Theorems.$$name."; done; \
	} > build/Assumptions.v
	$(COQC) $(COQFLAGS) build/Assumptions.v > /dev/null
	@for name in $(THEOREMS); do \
	  test "$$(cat build/$$name.out)" = 'Closed under the global context' || \
	  { echo "$$name rests on assumptions:"; cat build/$$name.out; exit 1; } >&2; done
	@printf '%s\n' $(THEOREMS) > $@
	@echo '$(words $(THEOREMS)) theorems are closed under the global context.'

REAL_AXIOMS := ClassicalDedekindReals.sig_forall_dec ClassicalDedekindReals.sig_not_dec \
  Classical_Prop.classic FunctionalExtensionality.functional_extensionality_dep

# The corollary with real logarithms may rest on the axioms of the real numbers, and on no other.
build/real-axioms.txt: RealRate.vo Makefile
	@mkdir -p build
	@printf '%s\n' 'From Certify Require RealRate.' \
	  'Print Assumptions RealRate.iteration_rate_real.' > build/RealAssumptions.v
	$(COQC) $(COQFLAGS) build/RealAssumptions.v > $@
	@if grep -o '^[^ ]\+' $@ | grep -vxF -e Axioms: $(REAL_AXIOMS:%=-e %) >&2; then \
	  echo 'iteration_rate_real rests on the assumptions above.' >&2; exit 1; fi

.depend: $(SOURCES)
	$(COQDEP) -Q . Certify $(SOURCES) > $@

clean:
	rm -rf *.vo *.vok *.vos *.glob .*.aux .*.cache .depend build

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif

-include checker.mk
