(* Above 1 - 1/U no comparison of Q-values depends on the discount, so Scherrer's bound at that
   threshold holds for every discount: Theorem 1.2. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Multiplicity RootDistance.
From Certify Require Import Statements Values Runs Scherrer Deterministic SignPolynomial.
From Certify Require Import Powers Rate GammaQ.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Threshold.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).
Local Notation n := (states M).
Local Notation threshold := (threshold R n b).

Lemma sign_poly_within p s a a' : policy M p -> available M s a -> available M s a' ->
  within (2 * n) (height b) (sign_poly D p s a a').
Proof. by move=> pol sa sa'; split=> [|i]; [apply: sign_poly_size | apply: sign_poly_height]. Qed.

Lemma above_threshold gamma : threshold < gamma < 1 -> 0 <= gamma < 1.
Proof. by case/andP=> /ltW above ->; rewrite (le_trans (near_one_ge0 _ _) above). Qed.

Lemma serves z : possible (2 * n) (height b) z -> (root_gap (2 * n) (height b) z <= U n b)%N.
Proof.
by move/possible_le_max/(distance_mono (2 * n) (height b)); rewrite [in (2 * n)./2]mul2n doubleK.
Qed.

Lemma threshold_covers : covers_gamma_q M threshold.
Proof.
split=> [|gamma gamma' p s a a' high range pol sa sa' tie]; first exact: near_one_ge0.
apply/eqP; rewrite -subr_eq0 -sgr_eq0 -(sign_poly_sign D pol) //.
have [->|nonzero] := eqVneq (sign_poly D p s a a') 0; first by rewrite map_poly0 horner0 sgr0.
have := sign_poly_sign D pol (above_threshold high) sa sa'.
rewrite tie subrr sgr0 => /eqP; rewrite sgr_eq0 => is_root.
by case/negP: (no_root_near_one (sign_poly_within pol sa sa') serves high nonzero).
Qed.

Section TwoDiscounts.
Variables (gamma gamma' : R) (p : state M -> nat).
Hypotheses (high : threshold < gamma < 1) (high' : threshold < gamma' < 1) (pol : policy M p).

Lemma same_sign : same_signs gamma gamma' p.
Proof.
move=> s a a' sa sa'; rewrite -!(sign_poly_sign D pol) ?above_threshold //.
exact: (sign_constant (sign_poly_within pol sa sa') serves high high').
Qed.

Lemma same_step q : howard_step M gamma p q -> howard_step M gamma' p q.
Proof. exact: (signs_step pol same_sign). Qed.

Lemma same_optimal : optimal M gamma p -> optimal M gamma' p.
Proof. by apply: (signs_optimal pol same_sign D); apply: above_threshold. Qed.
End TwoDiscounts.

Variables (gamma : R) (pi : nat -> state M -> nat) (T : nat).
Hypotheses (range : 0 <= gamma < 1) (is_run : run M (howard_step M gamma) pi T).

Lemma bound_at_threshold K : threshold ^+ K < 1 - threshold -> (T <= (pairs M - n) * K)%N.
Proof.
case/(horizon_open (near_one_ge0 _ _)) => beta [above beta1 K_large].
have /andP[gamma0 gamma1] := range; have [low|high] := leP gamma beta.
  exact: scherrer (dmdp_discounted_below D gamma0 low beta1) K_large is_run.
have beta_high : threshold < beta < 1 by rewrite above.
apply: (scherrer (pi := pi) (dmdp_discounted D (above_threshold beta_high)) K_large).
apply: run_weaken is_run => p q pol; first exact: howard_policy.
by apply: same_step => //; rewrite (lt_trans above).
Qed.

Lemma explicit_bound : (0 < b)%N -> (T <= (pairs M - n) * (U n b * (1 + log2 (U n b))))%N.
Proof.
move=> b0; have [->|T0] := posnP T; first by [].
have [_ [s _]] := is_run.2 0%N T0; apply: bound_at_threshold.
by rewrite [1 - threshold]subKr horizon // U_gt0 // (leq_ltn_trans _ (ltn_ord s)).
Qed.

Lemma bound_at_rate : (0 < n)%N -> (0 < b)%N -> (T + 1 <= pairs M * (rate n b * 2 ^ rate n b))%N.
Proof.
move=> n0 b0; have enough : (n <= pairs M)%N.
  rewrite -[X in (X <= _)%N]card_ord -sum1_card leq_sum // => s _.
  exact: leq_ltn_trans (is_run.1 s).
apply: leq_trans (leq_mul (leqnn _) (horizon_le_rate n0 b0)).
by rewrite -(subnK enough) mulnDl leq_add ?explicit_bound // 2!muln_gt0 n0 U_gt0.
Qed.
End Threshold.
