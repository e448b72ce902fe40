(* The signs of a deterministic run, for every discount above a bound. The checker follows each
   walk to its cycle, and so makes the sign polynomials for itself. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra ring.
From Certify Require Import Statements Values CheckerStatements CheckerNumbers CheckerValues.
From Certify Require Import CheckerPositive CheckerRuns.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

(* Floyd's search for the moves before a walk's cycle, and for the cycle's length.
   Its answer is checked, so nothing is proved about it. *)
Fixpoint race fuel (f g : N -> N) x y :=
  if fuel is rest.+1 then (if N.eqb x y then 0 else (race rest f g (f x) (g y)).+1) else 0.

Definition lasso n next s :=
  let meeting := iter (race n next (next \o next) (next s) (next (next s))).+1 next s in
  let period := (race n next id (next meeting) meeting).+1 in
  (race n next next s (iter period next s), period.-1).

(* (1 - x^(c + 1)) f *)
Definition times_cycle c f := minus f (ncons c.+1 BigQ.zero f).

(* The quotient numerator / (1 - x^(cycle + 1)). *)
Record fraction := Fraction { numerator : polynomial; cycle : nat }.

Definition difference u v :=
  if eqn (cycle u) (cycle v) then minus (numerator u) (numerator v)
  else minus (times_cycle (cycle v) (numerator u)) (times_cycle (cycle u) (numerator v)).

Section Program.
(* `unit` makes every reward an integer, for speed. *)
Variables (d : problem) (unit : bigQ).

Definition only_move r := head (Move 0 BigQ.zero) (moves r).
Definition certain r := (size (moves r) == 1) && equal (weight (only_move r)) (total r).

Definition arc : action -> bigQ * N :=
  let row := table no_row (rows d) in
  fun x => (BigQ.red (unit * signed d (pays x))%bigQ, target (only_move (row (row_number x)))).

Definition deterministic :=
  let row := table no_row (rows d) in
  every (fun _ => all (fun x => certain (row (row_number x)))) (options d).

Section Walks.
Variable taken : N -> bigQ * N.
Let next s := (taken s).2.

Fixpoint earnings k s := if k is k'.+1 then (taken s).1 :: earnings k' (next s) else [::].

Definition value_fraction n s :=
  let: (before, c) := lasso n next s in
  if N.eqb (iter (before + c.+1) next s) (iter before next s) then
    Some (Fraction (minus (earnings (before + c.+1) s)
      (ncons c.+1 BigQ.zero (earnings before s))) c)
  else None.
End Walks.

Definition q_fraction (reward : bigQ) v :=
  Fraction (plus (times_cycle (cycle v) [:: reward]) (BigQ.zero :: numerator v)) (cycle v).

Definition q_of taken n (first : bigQ * N) :=
  omap (q_fraction first.1) (value_fraction taken n first.2).

Definition policy_arcs (arc : action -> bigQ * N) p :=
  table (arc no_action)
    (mkseq (fun s => arc (action_at d s (nth N0 p s))) (size (options d))).

Definition step_signs (keeps : bigQ -> polynomial -> bool) arc p q (signs : seq (seq bigQ)) :=
  let n := size (options d) in
  let q_of := q_of (policy_arcs arc p) n \o arc in
  let new := choice q in let signs := table [::] signs in
  [&& is_policy d p, is_policy d q
    & every (fun s acts =>
        if q_of (nth no_action acts (new s)) is Some best then
          every (fun a x =>
            if q_of x is Some other then keeps (nth BigQ.zero (signs s) a) (difference best other)
            else false) acts
        else false) (options d)].

Definition run_signs unsure rough fine high ps (signs : sign_table) :=
  let arc := arc in
  [&& [&& at_most BigQ.zero high, below high BigQ.one & below BigQ.zero unit],
      covers high rough && covers high fine, deterministic
    & all (fun i => step_signs (keeps_sign unsure rough fine) arc
        (choices_at ps i) (choices_at ps i.+1) (nth [::] signs i)) (iota 0 (size ps))].

(* Do these signs obey Howard's rule? *)
Definition howard_signs ps (signs : sign_table) :=
  changing d ps &&
  all (fun i =>
    let old := choice (choices_at ps i) in let new := choice (choices_at ps i.+1) in
    let signs := table [::] (nth [::] signs i) in
    every (fun s _ => all (at_most BigQ.zero) (signs s) &&
      (equal (nth BigQ.zero (signs s) (old s)) BigQ.zero ==> N.eqb (new s) (old s))) (options d))
    (iota 0 (size ps)).
End Program.

Section Proofs.
Variables (R : realFieldType) (d : problem) (unit : bigQ) (x : R).
Local Open Scope ring_scope.
Local Notation real := (real R).
Local Notation reals := (reals R).
Local Notation M := (model_times d (sense R d)).
Local Notation policy_of := (@policy_of R d).
Local Notation policy_at := (@policy_at R d).
Local Notation arc := (arc d unit).
Implicit Types s t : state M.
Hypotheses (posed : valid d) (det : deterministic d) (x0 : 0 <= x) (x1 : x < 1).

Definition stands_for (u : fraction) (y : R) :=
  value_at (numerator u) x = y * (1 - x ^+ (cycle u).+1).

Lemma value_times_cycle c f : value_at (times_cycle c f) x = value_at f x * (1 - x ^+ c.+1).
Proof. by rewrite value_minus value_shifted mulrBr mulr1 mulrC. Qed.

Lemma sign_difference u v y z : stands_for u y -> stands_for v z ->
  Num.sg (value_at (difference u v) x) = Num.sg (y - z).
Proof.
have positive c : Num.sg (1 - x ^+ c.+1) = 1 by rewrite gtr0_sg // subr_gt0 expr_lt1.
rewrite /stands_for /difference => uy vz; case: eqnP => [same|_].
  by rewrite value_minus uy vz same -mulrBl sgrM positive mulr1.
rewrite value_minus !value_times_cycle uy vz [z * _ * _]mulrAC -!mulrBl.
by rewrite !sgrM !positive !mulr1.
Qed.

Lemma certain_move s a : available M s a -> exists2 t : state M,
  (arc (action_at d s a)).2 = t :> nat & forall u, prob M s a u = (u == t)%:R.
Proof.
move=> sa; have /(every_stateP R)/(_ s)/(all_nthP no_action)/(_ a sa) := det.
have := row_valid posed (action_at d s a); rewrite /arc /= !tableE -/(row_of d _).
case: (row_of _ _) => total [|m [|? ?]] //; rewrite /valid_row /certain /only_move /= andbT.
rewrite N_ltbE (belowE R) (equalE R) real_zero => /and3P[/lt0r_neq0 total0 /andP[inside _] _]
  /eqP whole.
exists (Ordinal inside) => // u; rewrite big_cons big_nil whole divff // addr0 eq_sym -val_eqE /=.
by case: eqP.
Qed.

Lemma certain_expectation s a t (W : state M -> R) :
  (forall u, prob M s a u = (u == t)%:R) -> \sum_u prob M s a u * W u = W t.
Proof.
move=> sure; rewrite (bigD1 t) // sure eqxx mul1r big1 => [|u /negPf other]; first exact: addr0.
by rewrite sure other mul0r.
Qed.

Lemma certain_discounted : discounted M x x.
Proof.
split=> // [|s a t /certain_move[u _ ->]|s a /certain_move[u _ sure]]; rewrite ?x0 ?ler0n //.
under eq_bigr do rewrite -[prob _ _ _ _]mulr1.
by rewrite (certain_expectation _ sure) mulr1.
Qed.

Lemma arc_Q p s a : available M s a -> exists2 t : state M, (arc (action_at d s a)).2 = t :> nat &
  real unit * Q M x p s a = real (arc (action_at d s a)).1 + x * (real unit * value M x p t).
Proof.
case/certain_move=> t leads sure; exists t => //.
by rewrite /Q /backup (certain_expectation _ sure)
  /= real_red real_mul signedE mulrDr [x * (_ * _)]mulrCA.
Qed.

Section Policy.
Variable p : choices.
Hypothesis pol : policy M (policy_of p).
Local Notation taken := (policy_arcs d arc p).
Local Notation next := (fun i => (taken i).2).
Let worth s := real unit * value M x (policy_of p) s.

Lemma unrolled k (i : N) s : i = s :> nat -> exists2 t : state M,
  iter k next i = t :> nat & worth s = value_at (earnings taken k i) x + x ^+ k * worth t.
Proof.
elim: k i s => [|k IH] i s at_s; first by exists s; rewrite //= add0r mul1r.
have takenE : taken i = arc (action_at d s (policy_of p s)).
  by rewrite /policy_arcs tableE at_s nth_mkseq.
have [t leads] := arc_Q (policy_of p) (pol s).
rewrite -takenE -(bellman certain_discounted) // -!/(worth _) in leads * => ->.
have [u ends ->] := IH _ _ leads; exists u; first by rewrite iterSr.
by rewrite [value_at (earnings _ k.+1 _) _]/= exprS mulrDr addrA mulrA.
Qed.

Lemma value_fraction_sound n (i : N) s v :
  i = s :> nat -> value_fraction taken n i = Some v -> stands_for v (worth s).
Proof.
rewrite /value_fraction => at_s; case: lasso => before c.
have [t t_is long] := unrolled (before + c.+1) at_s; have [u u_is short] := unrolled before at_s.
rewrite N_eqbE t_is u_is; case: eqP => // /val_inj same /Some_inj <-.
rewrite /stands_for value_minus value_shifted [cycle _]/= mulrBr {1}long short same exprD.
by move: (value_at _ _) (value_at _ _) (worth u) (x ^+ before) (x ^+ c.+1) => y z w g h; ring.
Qed.

Lemma q_fraction_sound n s a u : available M s a ->
  q_of taken n (arc (action_at d s a)) = Some u ->
    stands_for u (real unit * Q M x (policy_of p) s a).
Proof.
case/(arc_Q (policy_of p)) => t; rewrite /q_of; case: (arc _) => reward i leads ->.
case found: value_fraction => [v|] // /Some_inj <-.
rewrite /stands_for value_plus value_times_cycle
  /= (value_fraction_sound leads found) real_zero -/(worth t).
by move: (worth t) (x ^+ _) => w g; ring.
Qed.
End Policy.

Lemma step_signs_sound keeps p q signs : 0 < real unit ->
  (forall sign f, keeps sign f = true -> Num.sg (value_at f x) = Num.sg (real sign)) ->
  step_signs d keeps arc p q signs ->
  [/\ policy M (policy_of p), policy M (policy_of q) & forall s a, available M s a ->
    Num.sg (Q M x (policy_of p) s (policy_of q s) - Q M x (policy_of p) s a)
    = Num.sg (real (nth BigQ.zero (nth [::] signs s) a))].
Proof.
move=> unit0 keeps_sound /and3P[/(is_policy_sound (R := R)) pol /(is_policy_sound (R := R)) pol_q].
move=> /(every_stateP R) pass; split=> // s a sa; have := pass s; rewrite /comp choiceE.
have := @q_fraction_sound p pol (size (options d)) s _ _ (pol_q s); rewrite /action_at.
case: q_of => [best /(_ _ erefl) is_best|//].
move=> /(everyP no_action)/(_ (Ordinal sa)); rewrite [nat_of_ord (Ordinal _)]/=.
have := @q_fraction_sound p pol (size (options d)) s _ _ sa; rewrite /action_at.
case: q_of => [other /(_ _ erefl) is_other|//].
move/keeps_sound; rewrite (sign_difference is_best is_other) tableE !bin_of_natK.
by rewrite -mulrBr sgrM (gtr0_sg unit0) mul1r.
Qed.

Lemma howard_signs_sound ps signs :
  (forall i, (i < size ps)%N -> policy M (policy_at ps i) /\ policy M (policy_at ps i.+1)) ->
  has_signs d x ps signs -> howard_signs d ps signs -> is_run d x ps.
Proof.
move=> pols known /andP[changes /allP pass].
apply: steps_make_run certain_discounted changes _ => i early.
have [pol pol_q] := pols i early; split=> // s.
have /pass/(every_stateP R)/(_ s)/andP[] : i \in iota 0 (size ps) by rewrite mem_iota.
rewrite N_eqbE (equalE R) !choiceE tableE bin_of_natK real_zero => none_negative /implyP keeps.
split=> [|a sa|tie]; first exact: pol_q.
  rewrite -subr_ge0 -sgr_ge0 known // sgr_ge0 -(real_zero R) -at_mostE.
  by apply: (all_nth_default (test := at_most _)); rewrite /= none_negative (at_mostE R) lexx.
by apply/eqP/keeps; rewrite -sgr_eq0 -(known i s _ early (pol s)) tie subrr sgr0.
Qed.
End Proofs.

Lemma run_signs_sound (R : realFieldType) d unit rough fine high ps signs :
  valid d -> run_signs d unit false rough fine high ps signs ->
  (real R high < 1)%R /\ forall x : R, (real R high < x < 1)%R ->
    has_signs d x ps signs /\ (howard_signs d ps signs -> is_run d x ps).
Proof.
move=> posed /and4P[/and3P[]]; rewrite (at_mostE R) !(belowE R) real_zero real_one.
move=> high0 high1 unit0 /andP[wide_rough wide_fine] det /allP pass; split=> // x range.
have /andP[/(le_lt_trans high0)/ltW x0 x1] := range.
have inside i : i < size ps -> i \in iota 0 (size ps) by rewrite mem_iota.
have step i early := step_signs_sound posed det x0 x1 unit0
  (fun sign f => keeps_sign_sound wide_rough wide_fine high0 range) (pass i (inside i early)).
have known : has_signs d x ps signs by move=> i s a /step[_ _]; apply.
by split=> //; apply: howard_signs_sound => // i /step[].
Qed.
