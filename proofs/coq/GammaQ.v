(* The signs of the differences of Q-values decide the legal steps and optimality. In a real closed
   field they are constant above gamma_q, because a sign can change only at a root. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values Deterministic SignPolynomial.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Signs.
Variables (R : realFieldType) (M : model R) (gamma gamma' : R) (p : state M -> nat).

Definition same_signs := forall s a a', available M s a -> available M s a' ->
  Num.sg (Q M gamma p s a - Q M gamma p s a') = Num.sg (Q M gamma' p s a - Q M gamma' p s a').

Hypotheses (pol : policy M p) (same : same_signs).

Lemma signs_order s a a' : available M s a -> available M s a' ->
  (Q M gamma p s a <= Q M gamma p s a') = (Q M gamma' p s a <= Q M gamma' p s a').
Proof. by move=> sa sa'; rewrite -subr_le0 -sgr_le0 same // sgr_le0 subr_le0. Qed.

Lemma signs_step q : howard_step M gamma p q -> howard_step M gamma' p q.
Proof.
move=> legal s; have [sq top keeps] := legal s; split=> // [a sa|tie].
  by rewrite -signs_order ?top.
by apply/keeps/eqP; rewrite eq_le !signs_order // tie lexx.
Qed.

Lemma signs_optimal b (D : dmdp M b) :
  0 <= gamma < 1 -> 0 <= gamma' < 1 -> optimal M gamma p -> optimal M gamma' p.
Proof.
move=> /(dmdp_discounted D) disc /(dmdp_discounted D) disc' opt.
apply/(optimalP disc' pol) => s a sa.
by rewrite (bellman disc') // -signs_order // -(bellman disc) // (optimal_Q disc).
Qed.
End Signs.

Lemma rootless_sign (R : rcfType) (f : {poly R}) x y :
  x <= y -> (forall z, x <= z <= y -> ~~ root f z) -> Num.sg f.[x] = Num.sg f.[y].
Proof.
move=> xy rootless; have [fx|fx] := leP f.[x] 0; have [fy|fy] := leP 0 f.[y].
- have /(poly_ivt xy)[z /rootless/negbTE -> //] : f.[x] <= 0 <= f.[y] by rewrite fx.
- by rewrite !ltr0_sg // lt_neqAle fx andbT; apply: rootless; rewrite lexx.
- by rewrite !gtr0_sg // lt_def fy andbT; apply: rootless; rewrite lexx andbT.
- have /(poly_ivt xy)[z /rootless] : (- f).[x] <= 0 <= (- f).[y].
    by rewrite !hornerN oppr_le0 oppr_ge0 !ltW.
  by rewrite rootN => /negbTE ->.
Qed.

Section Covered.
Variables (R : rcfType) (M : model R) (b : nat) (D : dmdp M b) (low : R).
Hypothesis covers : covers_gamma_q M low.

Lemma covered_range gamma : low < gamma < 1 -> 0 <= gamma < 1.
Proof. by case/andP=> /ltW above ->; rewrite (le_trans covers.1 above). Qed.

Lemma covered_signs gamma gamma' p :
  policy M p -> low < gamma < 1 -> low < gamma' < 1 -> same_signs gamma gamma' p.
Proof.
move=> pol high high' s a a' sa sa'.
wlog ordered : gamma gamma' high high' / gamma <= gamma'.
  by move=> sorted; case/orP: (le_total gamma gamma') => /sorted ->.
have range := covered_range high; have range' := covered_range high'.
have always z : low < z < 1 -> Q M z p s a = Q M z p s a' ->
    Num.sg (Q M gamma p s a - Q M gamma p s a') = Num.sg (Q M gamma' p s a - Q M gamma' p s a').
  move=> above tie; rewrite (covers.2 z gamma p s a a') //.
  by rewrite (covers.2 z gamma' p s a a') // !subrr.
apply/eqP/negPn/negP => differ; move/eqP: (differ); apply.
rewrite -!(sign_poly_sign D pol) //; apply: rootless_sign => // z /andP[lower upper].
have above : low < z < 1.
  have /andP[start _] := high; have /andP[_ finish] := high'.
  by rewrite (lt_le_trans start lower) (le_lt_trans upper finish).
rewrite /root -sgr_eq0 (sign_poly_sign D pol) ?covered_range // sgr_eq0 subr_eq0.
by apply: contra_neq differ; apply: always.
Qed.
End Covered.
