(* The checker, and the proof that it is sound in the sense of CheckerStatements.v. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements CheckerStatements CheckerNumbers CheckerValues.
From Certify Require Import CheckerTies CheckerEnclosures CheckerRuns CheckerPositive CheckerSigns.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.

Inductive hint :=
  | ByEnclosure (E : enclosure)
  | ByEnclosures (optimum own : enclosure)
  | ByValues (values : seq vector)
  | ByBisection (unit : bigQ) (rough fine : attempt).

Definition judge (unsure : bool) d c h :=
  match c, h with
  | Optimal p, ByEnclosure E => [&& encloses d E, settled d E, is_policy d p & only_ties d E p]
  | NotOptimal p, ByEnclosure E => [&& encloses d E, settled d E, is_policy d p & takes_worse d E p]
  | NotOptimal p, ByEnclosures E F =>
      [&& enclosed F == p, encloses d E, encloses d F & some_loss d E F (below BigQ.zero)]
  | Values p low high, ByEnclosure E =>
      [&& enclosed E == p, encloses d E
        & inside d (narrowed d E (worst E)) (narrowed d E (best E)) low high]
  | OptimalValues low high, ByEnclosure E =>
      if ceiling d E is Some top then encloses d E && inside d (narrowed d E (worst E)) top low high
      else false
  | Loss p low high, ByEnclosures E F =>
      if ceiling d E is Some top then
        [&& enclosed F == p, encloses d E, encloses d F, loss_at_most d top F high
          & some_loss d E F (fun x => at_most low x || at_most low BigQ.zero)]
      else false
  | Run ps, ByValues vs => legal_run d ps vs
  | SignsAbove high ps signs, ByBisection unit rough fine =>
      run_signs d unit unsure rough fine high ps signs
  | SameRunAbove high ps signs, ByBisection unit rough fine =>
      howard_signs d ps signs && run_signs d unit unsure rough fine high ps signs
  | _, _ => false
  end.

Definition check d c h := if valid d then judge false d c h else false.

(* Did `check` refuse only because a bisection reached its depth? This proves nothing. *)
Definition too_deep d c h := if valid d then judge true d c h else false.

Theorem checker_sound : checker_sound_statement check.
Proof.
move=> d c h; rewrite /check; case: ifP => // posed accepted R.
split; first by exists (real R (contraction d)); apply: valid_discounted.
case: c accepted => [p|p|p low high|low high|p low high|ps|high ps signs|high ps signs];
  case: h => [E|E F|vs|unit rough fine]; rewrite /judge //.
- case/and4P=> holds_E settles /(is_policy_sound (R := R)) pol.
  exact: (only_ties_sound posed holds_E settles pol).
- case/and4P=> holds_E settles /(is_policy_sound (R := R)) pol worse; split=> //.
  exact: (takes_worse_sound posed holds_E settles worse).
- case/and4P=> /eqP<- holds_E holds_F loses; split; first exact: enclosed_policy.
  exact: (losing_sound posed holds_E holds_F loses).
- case/and3P=> /eqP<- holds_E contained; split=> [|s]; first exact: enclosed_policy.
  exact: inside_sound contained (narrowed_sound posed holds_E s).
- case found: ceiling => [top|] // /andP[holds_E contained].
  have [o opt bounds] := ceiling_sound R posed holds_E found.
  by exists o => // s; apply: inside_sound contained (bounds s).
- case found: ceiling => [top|] // /and5P[/eqP<- holds_E holds_F].
  exact: (loss_sound R posed holds_E holds_F found).
- exact: legal_run_sound.
- by case/(run_signs_sound R posed) => below_one known; split=> // x /known[].
- case/andP=> legal /(run_signs_sound R posed)[below_one known].
  by split=> // x /known[signs_hold /(_ legal)].
Qed.
