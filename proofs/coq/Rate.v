(* The size of U: its logarithm is at most 30 (sqrt(n b) log2(n / b) + b). *)
From mathcomp Require Import all_ssreflect all_algebra ring zify.
From Certify Require Import Statements Multiplicity Powers.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma weighted_tailE (R : realFieldType) N z : weighted_tail R N z =
  ((weight N z * N`! ^ 2)%:R / (2 * (N - z)`! * (N + z + 2)`!)%:R)%R.
Proof.
rewrite /weighted_tail /weight /Hahn.fac; move: (fact_gt0 (N - z)) (fact_gt0 (N + z + 2)).
move: N`! (N - z)`! (N + z + 2)`! (z * (z + 2)) => a c d w c0 d0 /=.
rewrite !(GRing.natrM, GRing.natrD _ _ (_ * _)); field.
by rewrite !Num.Theory.pnatr_eq0 -!lt0n c0 d0.
Qed.

Lemma possible_le_max N H z : possible N H z -> z <= max_multiplicity N H.
Proof. by case/andP=> zN; apply: (leq_bigmax_cond (Ordinal (zN : z < N.+1))). Qed.

Lemma max_multiplicity_rate N H h : H <= 2 ^ h -> max_multiplicity N H ^ 2 <= N * (7 + 3 * h).
Proof.
move=> Hh; rewrite /max_multiplicity; elim/big_ind: _ => // [x y|z ok].
  by rewrite /maxn; case: ifP.
by apply: possible_rate Hh; apply/andP; split; [apply: leq_ord | apply: ok].
Qed.

Lemma max_multiplicity_log N H : max_multiplicity N H ^ 2 <= 10 * N * (1 + log2 H).
Proof. by apply: leq_trans (max_multiplicity_rate N (ltnW (@trunc_log_ltn 2 H isT))) _; lia. Qed.

Lemma height_le b : height b <= 2 ^ (b + 2).
Proof. by rewrite /height expnD; lia. Qed.

Section Rate.
Variables n b : nat.
Hypotheses (n0 : 0 < n) (b0 : 0 < b).
Let l := log2 (n %/ b).
Let s := Nat.sqrt (n * b).
Let z := minn (max_multiplicity (2 * n) (height b)) n.

Lemma U_gt0 : 0 < U n b.
Proof.
rewrite !muln_gt0 n0 bin_gt0 subn_gt0 (leq_trans _ (ltn_expl b (ltnSn 1))) //= !andbT.
by rewrite geq_min leq_pmull ?orbT.
Qed.

Lemma states_lt : n < 2 ^ l.+1 * b.
Proof. by rewrite -ltn_divLR // trunc_log_ltn. Qed.

Lemma sqrt_spec : s * s <= n * b < s.+1 * s.+1.
Proof. by have := PeanoNat.Nat.sqrt_spec' (n * b); rewrite -/s; lia. Qed.

Lemma multiplicity_le : z <= 6 * s + 5.
Proof.
apply: leq_trans (geq_minl _ _) _; rewrite -ltnS -ltn_sqr.
apply: leq_ltn_trans (max_multiplicity_rate _ (height_le b)) _.
by have := sqrt_spec; have := leq_pmulr n b0; clearbody s; lia.
Qed.

Lemma U_le : U n b <= 2 ^ (2 * (l + b + 1) + l.+1 * z + 2 * (2 * b) + (b + 2)).
Proof.
rewrite /U /root_gap -/z expnD leq_mul ?height_le // -addnA expnD leq_mul //.
  have small : (2 * n).+1 <= 2 ^ (l + b + 1).
    have b_small : 2 * b <= 2 ^ b by rewrite -(prednK b0) expnS leq_mul // ltn_expl.
    have := leq_mul (leqnn (2 ^ l)) b_small; have := states_lt.
    by rewrite !expnD expnS; move: (2 ^ l) (2 ^ b) => x y; lia.
  by rewrite (mul2n (l + b + 1)) -addnn expnD leq_mul // ltnW.
have fits : 2 * n <= 2 ^ l.+1 * (2 * b) by rewrite mulnCA leq_mul // ltnW // states_lt.
apply: leq_trans (binomial_le z (expn_gt0 2 l.+1) fits) _.
by rewrite expnD (expnM 2 l.+1) leq_mul // (expnM 2 2) leq_base.
Qed.

Lemma U_lt_rate : U n b < 2 ^ rate n b.
Proof.
apply: leq_ltn_trans U_le _; rewrite ltn_exp2l // /rate -/s -/l.
have := leq_mul (leqnn l.+1) multiplicity_le; have := sqrt_spec; have := states_lt.
clearbody l s z; case: l => [|k] small root.
  have : s <= 2 * b by nia.
  by lia.
have s0 : 0 < s by clear small; nia.
by have := leq_pmull k s0; clear small root; lia.
Qed.

Lemma horizon_le_rate : U n b * (1 + log2 (U n b)) <= rate n b * 2 ^ rate n b.
Proof.
rewrite mulnC leq_mul ?(ltnW U_lt_rate) // -(@ltn_exp2l 2) //.
exact: leq_ltn_trans (trunc_logP _ U_gt0) U_lt_rate.
Qed.
End Rate.
