(* Gains and anchored biases of a deterministic model: they exist, they are unique, and they are
   sums of few rewards. *)
From mathcomp Require Import all_ssreflect all_algebra ring.
From Certify Require Import Statements Walks.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section GainBias.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b) (p : state M -> nat).
Local Notation f := (follow D p).

(* The total reward of the first k moves from s. *)
Definition total s k := \sum_(i < k) reward M (iter i f s) (p (iter i f s)).
Definition gain s := total (home f s) (order f (home f s)) / (order f (home f s))%:R.
Definition bias s := total s (findex f s (home f s)) - (findex f s (home f s))%:R * gain s.

Lemma totalS s k : total s k.+1 = reward M s (p s) + total (f s) k.
Proof. by rewrite /total big_ord_recl; congr (_ + _); apply: eq_bigr => i _; rewrite -iterSr. Qed.

Lemma order_neq0 s : (order f s)%:R != 0 :> R.
Proof. by rewrite pnatr_eq0 -lt0n order_gt0. Qed.

Lemma gain_biasP : gain_bias D p gain bias.
Proof.
have gain_next s : gain (f s) = gain s by rewrite /gain home_next.
have at_home s : home f s = s -> bias s = 0.
  by rewrite /bias => ->; rewrite findex0 /total big_ord0 mul0r subr0.
move=> s; have [reach low] := homeP f s; split=> //; last first.
  by move/(home_unique (connect0 _ s))/at_home.
rewrite /bias_Q -/(f s) {2}/bias home_next gain_next.
have [here|away] := eqVneq (home f s) s; last first.
  by rewrite /bias (fconnect_findex reach away) totalS mulrS; ring.
have : total s (order f s) = (order f s)%:R * gain s by rewrite /gain here mulrC mulfVK ?order_neq0.
rewrite at_home // here in low *; rewrite -(lowest_findex low) totalS mulrS => /(canRL (addKr _))->.
by ring.
Qed.

Variables g h : state M -> R.
Hypothesis solves : gain_bias D p g h.

Lemma gain_iter s k : g (iter k f s) = g s.
Proof. by elim: k => //= k <-; case: (solves (iter k f s)). Qed.

Lemma gain_reach s t : fconnect f s t -> g t = g s.
Proof. by case/reachP=> k <-; apply: gain_iter. Qed.

Lemma total_is s k : total s k = k%:R * g s + h s - h (iter k f s).
Proof.
elim: k s => [|k IH] s; first by rewrite /total big_ord0 mul0r addrK.
have [gs hs _] := solves s.
by rewrite totalS IH iterSr -gs hs /bias_Q -/(f s) mulrS; ring.
Qed.

Lemma gain_unique s : g s = gain s.
Proof.
have [reach low] := homeP f s.
by rewrite /gain total_is lowest_period // addrK mulrC mulKf ?order_neq0 // (gain_reach reach).
Qed.

Lemma bias_unique s : h s = bias s.
Proof.
have [reach low] := homeP f s; have [_ _ zero] := solves (home f s).
by rewrite /bias total_is iter_findex // zero // gain_unique; ring.
Qed.
End GainBias.
