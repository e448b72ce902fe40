# The checker's soundness may rest on Coq's machine integers, and on nothing else.
all: build/checker-axioms.txt

build/checker-axioms.txt: Checker.vo checker.mk
	@mkdir -p build
	@printf '%s\n' 'From Certify Require CheckerStatements Checker.' \
	  'Check Checker.checker_sound : CheckerStatements.checker_sound_statement Checker.check.' \
	  'Redirect "build/checker" Print Assumptions Checker.checker_sound.' > build/CheckerAssumptions.v
	$(COQC) $(COQFLAGS) build/CheckerAssumptions.v > /dev/null
	@cp build/checker.out $@
	@if grep -o '^[^ ]\+' $@ | grep -vx -E 'Closed|Axioms:|(PrimInt63|Uint63)\..*' >&2; then \
	  echo 'checker_sound rests on the assumptions above.' >&2; exit 1; fi
