(* The sign polynomial (Q(s,a) - Q(s,a')) (1 - gamma^c) (1 - gamma^c') of a deterministic model,
   with its degree and height. *)
From mathcomp Require Import all_ssreflect all_algebra ring zify ssrZ.
From Certify Require Import Statements Walks Deterministic.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section SignPolynomial.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).
Variables (p : state M -> nat) (s : state M).
Hypothesis pol : policy M p.
Local Notation n := (states M).

Definition walk a i := iter i (follow D p) (successor D s a).
Definition period a := cycle_length D p (successor D s a).
Definition earned a i := if i is j.+1 then pay D (walk a j) (p (walk a j)) else pay D s a.
Definition partial_sum a k : {poly int} := \poly_(i < k.+1) (earned a i)%:Z.

(* Q(s,a) (1 - gamma^c), in the integer rewards: the tails of the two sums cancel. *)
Definition numerator a := partial_sum a n - partial_sum a (n - period a) * 'X^(period a).
Definition sign_poly a a' :=
  numerator a * (1 - 'X^(period a')) - numerator a' * (1 - 'X^(period a)).

Lemma period_le a : (period a <= n)%N.
Proof. exact: order_le. Qed.

Lemma numerator_above a i : (n < i)%N -> (numerator a)`_i = 0.
Proof.
move=> large; have short := period_le a; rewrite coefB coefMXn !coef_poly.
by do ![case: ifP => ?]; rewrite ?subr0 //; lia.
Qed.

Lemma numerator_height a i : available M s a -> `|(numerator a)`_i| <= (2 ^ b - 1)%N%:Z.
Proof.
move=> sa; have small j : (earned a j < 2 ^ b)%N by case: j => [|j]; apply: pay_has_b_bits.
rewrite coefB coefMXn !coef_poly; move: (small i) (small (i - period a)%N).
by move: (2 ^ b)%N (earned a i) (earned a (i - period a)) => B x y; do ![case: ifP => _]; lia.
Qed.

Lemma sign_poly_coef a a' i : (sign_poly a a')`_i =
  (numerator a)`_i - (if (i < period a')%N then 0 else (numerator a)`_(i - period a'))
  - ((numerator a')`_i - (if (i < period a)%N then 0 else (numerator a')`_(i - period a))).
Proof. by rewrite /sign_poly; move: (numerator a) (numerator a') => u v;
  rewrite !mulrBr !mulr1 !coefB !coefMXn. Qed.

Lemma sign_poly_size a a' : (size (sign_poly a a') <= (2 * n).+1)%N.
Proof.
apply/leq_sizeP => i large; have := period_le a; have := period_le a' => *.
by rewrite sign_poly_coef !numerator_above ?if_same ?subr0 //; lia.
Qed.

Lemma sign_poly_height a a' i : available M s a -> available M s a' ->
  `|(sign_poly a a')`_i| <= (4 * (2 ^ b - 1))%N%:Z.
Proof.
move=> sa sa'; rewrite sign_poly_coef.
move: (numerator_height i sa) (numerator_height (i - period a') sa).
move: (numerator_height i sa') (numerator_height (i - period a) sa').
move: (2 ^ b - 1)%N (numerator a)`_i (numerator a')`_i => B x x'.
move: (numerator a)`_(i - period a') (numerator a')`_(i - period a) => y y'.
by do ![case: ifP => _]; lia.
Qed.

Lemma sign_poly_at1 a a' : (sign_poly a a').[1] = 0.
Proof.
have vanishes c : (1 - 'X^c : {poly int}).[1] = 0.
  by rewrite hornerD hornerN hornerXn hornerC expr1n subrr.
by rewrite hornerD hornerN !hornerM !vanishes !mulr0 subrr.
Qed.

Variable gamma : R.
Hypothesis range : 0 <= gamma < 1.
Local Notation at_gamma f := (map_poly intr f).[gamma].

(* The shift of the rewards adds this to every value. *)
Let offset := shift D / (1 - gamma).

Lemma partial_sumE a k : at_gamma (partial_sum a k) = \sum_(i < k.+1) (earned a i)%:R * gamma ^+ i.
Proof.
rewrite /partial_sum poly_def rmorph_sum horner_sum; apply: eq_bigr => i _ /=.
by rewrite map_polyZ map_polyXn hornerZ hornerXn.
Qed.

Lemma Q_unrolled a k : available M s a -> Q M gamma p s a =
  offset + scale D * at_gamma (partial_sum a k)
  + gamma ^+ k.+1 * (value M gamma p (walk a k) - offset).
Proof.
have shiftE : shift D = offset * (1 - gamma).
  by rewrite mulfVK // subr_eq0 gt_eqF //; case/andP: range.
move=> sa; rewrite partial_sumE; elim: k => [|k ->].
  by rewrite /Q (dmdp_backup D) // (reward_is D) // big_ord1 shiftE /=; ring.
rewrite [in RHS]big_ord_recr /= (dmdp_bellman D (walk a k)) // (reward_is D) // shiftE.
by rewrite -/(walk a k) (exprS _ k.+1); ring.
Qed.

Lemma numeratorE a : available M s a ->
  scale D * at_gamma (numerator a) = (Q M gamma p s a - offset) * (1 - gamma ^+ period a).
Proof.
move=> sa; rewrite [RHS]mulrBr {1}(Q_unrolled n sa) (Q_unrolled (n - period a) sa).
have -> : walk a (n - period a) = walk a n by apply: settles.
have -> : gamma ^+ n.+1 = gamma ^+ (n - period a).+1 * gamma ^+ period a.
  by rewrite -exprD addSn subnK ?period_le.
rewrite rmorphB rmorphM /= map_polyXn hornerD hornerN hornerM hornerXn.
by move: (at_gamma _) (at_gamma _) (gamma ^+ _) (gamma ^+ _) => x y u v; ring.
Qed.

Lemma sign_polyE a a' : available M s a -> available M s a' ->
  scale D * at_gamma (sign_poly a a') =
  (Q M gamma p s a - Q M gamma p s a') * (1 - gamma ^+ period a) * (1 - gamma ^+ period a').
Proof.
have factor f c : at_gamma (f * (1 - 'X^c)) = at_gamma f * (1 - gamma ^+ c).
  by rewrite rmorphM rmorphB rmorph1 /= map_polyXn hornerM hornerD hornerN hornerXn hornerC.
move=> sa sa'; rewrite rmorphB hornerD hornerN /= !factor mulrBr !mulrA !numeratorE //.
by move: (gamma ^+ _) (gamma ^+ _) => u v; ring.
Qed.

Lemma sign_poly_sign a a' : available M s a -> available M s a' ->
  Num.sg (at_gamma (sign_poly a a')) = Num.sg (Q M gamma p s a - Q M gamma p s a').
Proof.
have positive c : Num.sg (1 - gamma ^+ period c) = 1.
  by case/andP: range => ? ?; rewrite gtr0_sg // subr_gt0 expr_lt1 //; apply: order_gt0.
move=> sa sa'; have := congr1 Num.sg (sign_polyE sa sa').
by rewrite !sgrM !positive (gtr0_sg (scale_positive D)) mul1r !mulr1.
Qed.
End SignPolynomial.
