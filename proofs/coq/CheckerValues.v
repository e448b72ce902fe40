(* One pass over the transitions: that a problem is well posed, and the returns of a vector. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values CheckerStatements CheckerNumbers.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

Section Program.
Variable d : problem.
Local Open Scope bigQ_scope.

Definition signed x := if minimize d then - x else x.
Definition dot (w : N -> bigQ) (ms : seq move) :=
  foldr (fun m sum => weight m * w (target m) + sum) 0 ms.
Definition expected w (r : row) := discount d * dot w (moves r) / total r.

(* beta: the discount times the greatest sum of a row. *)
Definition contraction :=
  BigQ.red (foldr (fun r most => BigQ.max (expected (fun=> 1) r) most) 0 (rows d)).

Definition valid_row n beta r :=
  [&& below 0 (total r), all (fun m => N.ltb (target m) n && at_most 0 (weight m)) (moves r)
    & at_most (expected (fun=> 1) r) beta].

Definition valid :=
  let beta := contraction in
  [&& at_most 0 (discount d), at_most 0 beta, below beta 1
    & all (valid_row (bin_of_nat (size (options d))) beta) (no_row :: rows d)].

Definition choice (p : choices) : N -> N := table N0 p.
Definition is_policy p :=
  let p := choice p in every (fun s acts => (p s < size acts)%nat) (options d).

(* A vector's entries and one-step returns, to be maximised, and times its denominator: long
   numbers are then never multiplied together. Each row is worked once. *)
Definition scaled_entry v : N -> bigQ := let w := table 0 (numerators v) in fun s => signed (w s).
Definition scaled_backup v : action -> bigQ :=
  let w := table 0 (numerators v) in
  let ahead := table (expected w no_row) (map (expected w) (rows d)) in
  fun x => signed (pays x * denominator v + ahead (row_number x)).

Definition solves p v :=
  let w := scaled_entry v in let back := scaled_backup v in let pi := choice p in
  [&& below 0 (denominator v), is_policy p
    & every (fun s acts => equal (back (nth no_action acts (pi s))) (w s)) (options d)].
End Program.

Section Proofs.
Variables (R : realFieldType) (d : problem).
Local Open Scope ring_scope.
Local Notation real := (real R).
Local Notation reals := (reals R).
Local Notation sense := (sense R d).
Local Notation M := (model_times d sense).
Local Notation gamma := (real (discount d)).
Local Notation beta := (real (contraction d)).
Local Notation policy_of := (@policy_of R d).
Local Notation V := (value (model_times d 1) gamma).
Implicit Types (s : state M) (v : vector).

Lemma signedE x : real (signed d x) = sense * real x.
Proof. by rewrite /signed /CheckerStatements.sense; case: ifP; rewrite ?reals ?mulN1r ?mul1r. Qed.

Lemma norm_sense x : `|sense * x| = `|x|.
Proof. by rewrite /CheckerStatements.sense; case: ifP; rewrite ?mulN1r ?mul1r ?normrN. Qed.

Lemma value_sense p s : value M gamma p s = sense * V p s.
Proof.
rewrite /value !mxE mulr_sumr; apply: eq_bigr => t _.
by rewrite !mxE /= mul1r mulrCA.
Qed.

Lemma choiceE p s : choice p (bin_of_nat s) = policy_of p s :> nat.
Proof. by rewrite /choice tableE bin_of_natK. Qed.

Lemma every_stateP (test : N -> seq action -> bool) :
  reflect (forall s, test (bin_of_nat s) (nth [::] (options d) s)) (every test (options d)).
Proof. exact: everyP. Qed.

Lemma is_policy_sound p : is_policy d p -> policy M (policy_of p).
Proof. by move/every_stateP => pass s; have := pass s; rewrite choiceE. Qed.

(* The vector that the checker works with, to be maximised. *)
Definition estimate v s := sense * entry R v s.

Hypothesis posed : valid d.

Lemma row_valid x : valid_row d (bin_of_nat (size (options d))) (contraction d) (row_of d x).
Proof. by case/and4P: posed => _ _ _; apply: all_nth_default. Qed.

Lemma row_sum (W : nat -> R) s a (r := row_of d (action_at d s a)) :
  \sum_(m <- moves r) real (weight m) / real (total r) * W (target m) = \sum_t prob M s a t * W t.
Proof.
rewrite /r /=; case/and3P: (row_valid (action_at d s a)) => _ + _;
  case: (row_of _ _) => total ms /=.
elim: ms => [_|m ms IH /andP[/andP[inside _] /IH {}IH]].
  by rewrite big_nil big1 // => t _; rewrite big_nil mul0r.
rewrite N_ltbE in inside; rewrite big_cons IH.
rewrite (bigD1 (Ordinal inside)) // [RHS](bigD1 (Ordinal inside)) //= big_cons eqxx.
rewrite mulrDl addrA; congr (_ + _); apply: eq_bigr => t other.
by rewrite big_cons eq_sym (negPf (other : (t != target m :> nat))).
Qed.

Lemma expectedE (w : N -> bigQ) (W : nat -> R) s a : (forall i, real (w i) = W i) ->
  real (expected d w (row_of d (action_at d s a))) = gamma * \sum_t prob M s a t * W t.
Proof.
move=> wW; rewrite -row_sum !reals -mulrA; congr (_ * _).
elim: (moves _) => [|m ms IH]; first by rewrite big_nil real_zero mul0r.
by rewrite big_cons -IH [dot _ _]/= !reals mulrDl wW mulrAC.
Qed.

Lemma valid_discounted : discounted M gamma beta.
Proof.
case/and4P: posed; rewrite !reals => gamma0 beta0 beta1 _.
split=> // [|s a t _|s a _]; first by rewrite beta0.
  case/and3P: (row_valid (action_at d s a)) => + + _ => /=; rewrite !reals => /ltW total0.
  elim: (moves _) => [|m ms IH /andP[/andP[_]]]; first by rewrite big_nil.
  rewrite !reals big_cons => weight0 /IH rest0; case: ifP => // _.
  exact: addr_ge0 (divr_ge0 weight0 total0) rest0.
case/and3P: (row_valid (action_at d s a)) => _ _.
rewrite (at_mostE R) (@expectedE _ (fun=> 1)) => [|_]; last exact: real_one.
by under eq_bigr do rewrite mulr1.
Qed.

Lemma scaled_entryE v s : 0 < real (denominator v) ->
  real (scaled_entry d v (bin_of_nat s)) = estimate v s * real (denominator v).
Proof.
by move=> /lt0r_neq0 D0; rewrite /scaled_entry signedE tableE bin_of_natK -mulrA divfK.
Qed.

Lemma scaled_backupE v s a : 0 < real (denominator v) ->
  real (scaled_backup d v (action_at d s a))
  = backup M gamma (estimate v) s a * real (denominator v).
Proof.
move=> /lt0r_neq0 D0; rewrite /scaled_backup signedE real_add real_mul tableE nth_map_default.
rewrite (@expectedE _ (fun t => real (nth BigQ.zero (numerators v) t))) => [|i];
  last by rewrite tableE.
rewrite /backup mulrDr mulrDl mulrA; congr (_ + _).
rewrite mulrCA -mulrA mulr_sumr mulr_suml; congr (_ * _); apply: eq_bigr => t _.
by rewrite mulrCA -!mulrA mulVf // mulr1.
Qed.

Lemma solves_sound p v : solves d p v ->
  [/\ 0 < real (denominator v), policy M (policy_of p) & forall s a,
    real (scaled_backup d v (action_at d s a))
      = Q M gamma (policy_of p) s a * real (denominator v)].
Proof.
case/and3P; rewrite !reals => D0 /is_policy_sound pol /every_stateP pass; split=> // s a.
rewrite scaled_backupE //; congr (_ * _); apply/backup_ext/(value_unique valid_discounted pol) => t.
have := pass t; rewrite (equalE R) choiceE scaled_backupE // scaled_entryE //.
by move=> /eqP/(mulIf (lt0r_neq0 D0)).
Qed.
End Proofs.
