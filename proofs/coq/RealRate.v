(* Theorem 1.2 as the paper writes it, with a real square root, logarithm and exponential.
   This file alone uses the standard library's real numbers, and so their axioms. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import all_ssreflect all_algebra zify.
From Certify Require Import Statements Theorems.

Delimit Scope ring_scope with Ri.
Local Open Scope R_scope.

(* The paper's log(n / b) is negative for b > n, where it must be read as 0. *)
Definition real_rate (n b : R) := 30 * (sqrt (n * b) * Rmax 0 (ln (n / b) / ln 2) + b).

Lemma INR_le_nat m n : (m <= n)%nat -> INR m <= INR n.
Proof. by move/leP; apply: le_INR. Qed.

Lemma INR_exp2 k : INR (expn 2 k) = 2 ^ k.
Proof. by elim: k => // k IH; rewrite expnS mult_INR IH /=; lra. Qed.

Lemma sqrt_le_real k : INR (Nat.sqrt k) <= sqrt (INR k).
Proof.
rewrite -(sqrt_square _ (pos_INR (Nat.sqrt k))) -mult_INR.
by apply/sqrt_le_1_alt/le_INR; case: (Nat.sqrt_spec' k).
Qed.

Lemma log2_le_real n b : (0 < b)%nat -> INR (log2 (n %/ b)) <= Rmax 0 (ln (INR n / INR b) / ln 2).
Proof.
move=> b0; have [->|positive] := posnP (n %/ b); first exact: Rmax_l.
apply: Rle_trans (Rmax_r _ _); have := @trunc_logP 2 _ isT positive.
rewrite leq_divRL // => /INR_le_nat; rewrite mult_INR INR_exp2; move: (log2 _) => l below.
have b_positive : 0 < INR b by apply/lt_0_INR/ltP.
have ln2 := ln_lt_2; have power : 0 < 2 ^ l by apply: pow_lt; lra.
have ratio : 2 ^ l <= INR n / INR b.
  by apply: (Rmult_le_reg_r _ _ _ b_positive); rewrite Rmult_assoc Rinv_l; lra.
have : ln (2 ^ l) <= ln (INR n / INR b).
  by case: ratio => [/(ln_increasing _ _ power)|->]; lra.
rewrite ln_pow => [logs|]; last lra.
by apply: (Rmult_le_reg_r (ln 2)); rewrite /Rdiv ?Rmult_assoc ?Rinv_l in logs *; lra.
Qed.

Lemma rate_le_real n b : (0 < b)%nat -> INR (rate n b) <= real_rate (INR n) (INR b).
Proof.
move=> b0; rewrite /rate /real_rate mult_INR plus_INR mult_INR -(mult_INR n b).
have logs := log2_le_real n b b0.
have := Rmult_le_compat _ _ _ _ (pos_INR _) (pos_INR _) (sqrt_le_real (n * b)) logs.
by rewrite (INR_IZR_INZ 30) /= -multE; lra.
Qed.

Lemma power_le_exp k u : INR k <= u -> 2 ^ k <= exp u.
Proof.
elim: k u => [|k IH] u; first by have := exp_ineq1_le u; rewrite /=; lra.
rewrite S_INR => large; have -> : u = 1 + (u - 1) by lra.
rewrite exp_plus; apply: Rmult_le_compat; [lra | apply: pow_le; lra | | apply: IH; lra].
by have := exp_ineq1_le 1; lra.
Qed.

Theorem iteration_rate_real F (M : model F) b (D : dmdp M b) gamma pi T :
  (0 < states M)%nat -> (0 < b)%nat -> (0 <= gamma < 1)%Ri -> run M (howard_step M gamma) pi T ->
  let u := real_rate (INR (states M)) (INR b) in
  INR (T + 1) <= INR (pairs M) * (u * exp u).
Proof.
move=> n0 b0 range is_run u; have small := rate_le_real (states M) b b0.
have [_ /INR_le_nat/Rle_trans] := @iteration_rate F M b D gamma pi T n0 b0 range is_run; apply.
rewrite mult_INR (mult_INR (rate _ _)) INR_exp2; apply: Rmult_le_compat_l (pos_INR _) _.
by apply: Rmult_le_compat (pos_INR _) _ small (power_le_exp _ _ small); apply: pow_le; lra.
Qed.
