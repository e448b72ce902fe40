(* Statements beside the paper's theorems, in the terms of Statements.v. Theorems.v proves them. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(** * The definitions mean what they should, and are not vacuous *)

Definition values_exist_uniquely_statement := forall R (M : model R) gamma beta p W,
  discounted M gamma beta -> policy M p ->
  (forall s, W s = backup M gamma W s (p s)) <-> (forall s, W s = value M gamma p s).

Definition runs_exist_statement :=
  forall R (M : model R) gamma beta p, discounted M gamma beta -> policy M p ->
  exists pi T, [/\ pi 0%N = p, run M (howard_step M gamma) pi T & optimal M gamma (pi T)].

(* The paper's Figure 2: action 0 stays, action 1 climbs, and pays 1 in the top state. *)
Definition ladder (R : realFieldType) (n : nat) : model R := {|
  states := n;
  actions s := 2%N;
  reward s a := if (a == 1%N) && (s.+1 == n) then 1 else 0;
  prob s a t := if t == minn (s + a) n.-1 :> nat then 1 else 0 |}.

(* Figure 2: the ladder is a deterministic model of one bit, and its run takes n steps. *)
Definition ladder_takes_n_steps_statement := forall R n gamma (M := ladder R n), 0 < gamma < 1 ->
  [/\ inhabited (dmdp M 1), exists pi, run M (howard_step M gamma) pi n /\ forall s, pi 0%N s = 0%N
    & forall pi T, run M (howard_step M gamma) pi T -> (forall s, pi 0%N s = 0%N) ->
      optimal M gamma (pi T) <-> T = n].

Definition gain_bias_exist_uniquely_statement :=
  forall R (M : model R) b (D : dmdp M b) p, exists g h,
  gain_bias D p g h /\ forall g' h' s, gain_bias D p g' h' -> g' s = g s /\ h' s = h s.

Definition unimprovable R (M : model R) b (D : dmdp M b) g h :=
  forall s a, ~ raises_gain D g s a /\ ~ raises_bias D g h s a.

Definition average_runs_exist_statement := forall R (M : model R) b (D : dmdp M b) p, policy M p ->
  exists pi T, [/\ pi 0%N = p, run M (two_phase_step D) pi T
    & exists g h, gain_bias D (pi T) g h /\ unimprovable D g h].

Definition average_optimality_test_statement :=
  forall R (M : model R) b (D : dmdp M b) p g h q g' h' s,
  gain_bias D p g h -> unimprovable D g h -> policy M q -> gain_bias D q g' h' -> g' s <= g s.

(** * What the Python checker's rules rest on *)

Definition residual_bound_statement := forall R (M : model R) gamma beta p W e,
  discounted M gamma beta -> policy M p -> (forall s, `|backup M gamma W s (p s) - W s| <= e) ->
  forall s, `|value M gamma p s - W s| <= e / (1 - beta).

(* What a z-fold root at 1 demands of the coefficients, without weights and with them. *)
Definition multiplicity_inequalities_statement := forall (R : realFieldType) N z (f g : {poly R}),
  f != 0 -> (size f <= N.+1)%N -> f = g * ('X - 1) ^+ z ->
  f`_0 ^+ 2 * 'C(2 * N, N)%:R <= (\sum_(j < N.+1) f`_j ^+ 2) * 'C(2 * N, N + z)%:R /\
  f`_0 ^+ 2 <= (weight N z * N`! ^ 2)%:R / (2 * (N - z)`! * (N + z + 2)`!)%:R
               * (\sum_(j < N.+1) f`_j ^+ 2 / 'C(j + 2, 2)%:R).

(* Above 1 - 1/U nothing depends on the discount, in any ordered field. *)
Definition signs_constant_statement :=
  forall R (M : model R) b (D : dmdp M b) gamma gamma' p s a a',
  threshold R (states M) b < gamma < 1 -> threshold R (states M) b < gamma' < 1 ->
  policy M p -> available M s a -> available M s a' ->
  Num.sg (Q M gamma p s a - Q M gamma p s a') = Num.sg (Q M gamma' p s a - Q M gamma' p s a').

Definition steps_constant_statement := forall R (M : model R) b (D : dmdp M b) gamma gamma' p q,
  threshold R (states M) b < gamma < 1 -> threshold R (states M) b < gamma' < 1 -> policy M p ->
  (howard_step M gamma p q <-> howard_step M gamma' p q) /\
  (optimal M gamma p <-> optimal M gamma' p).
