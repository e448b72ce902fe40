(* A deterministic model is a discounted model, whose backups read one successor. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Deterministic.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).

Lemma dmdp_expectation (W : state M -> R) s a :
  available M s a -> \sum_t prob M s a t * W t = W (successor D s a).
Proof.
move=> sa; rewrite (bigD1 (successor D s a)) //= (prob_is D) // eqxx mul1r big1 ?addr0 //.
by move=> t /negPf other; rewrite (prob_is D) // other mul0r.
Qed.

Lemma dmdp_backup gamma W s a :
  available M s a -> backup M gamma W s a = reward M s a + gamma * W (successor D s a).
Proof. by move=> sa; rewrite /backup dmdp_expectation. Qed.

Lemma dmdp_discounted_below gamma beta :
  0 <= gamma -> gamma <= beta -> beta < 1 -> discounted M gamma beta.
Proof.
move=> gamma0 below beta1; split=> // [|s a t sa|s a sa].
- by rewrite (le_trans gamma0).
- by rewrite (prob_is D) //; case: ifP; rewrite ?ler01.
under eq_bigr do rewrite -[prob _ _ _ _]mulr1.
by rewrite dmdp_expectation // mulr1.
Qed.

Lemma dmdp_discounted gamma : 0 <= gamma < 1 -> discounted M gamma gamma.
Proof. by case/andP=> gamma0; apply: dmdp_discounted_below. Qed.

Lemma dmdp_bellman gamma p s : 0 <= gamma < 1 -> policy M p ->
  value M gamma p s = reward M s (p s) + gamma * value M gamma p (follow D p s).
Proof. by move=> /dmdp_discounted disc pol; rewrite {1}(bellman disc) // /Q dmdp_backup. Qed.
End Deterministic.
