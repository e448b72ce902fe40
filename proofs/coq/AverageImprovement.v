(* Policy improvement and the optimality test under average reward, for deterministic models. *)
From mathcomp Require Import all_ssreflect all_algebra ring.
From Certify Require Import Statements Supporting Walks GainBias.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Monotone.
Variables (R : realFieldType) (n : nat) (f : 'I_n -> 'I_n) (G : 'I_n -> R).
Hypothesis rises : forall s, G s <= G (f s).

Lemma rises_along s t : fconnect f s t -> G s <= G t.
Proof. by case/reachP=> k <-; elim: k => //= k /le_trans; apply. Qed.

Lemma flat_on_cycle a t : lowest f a -> fconnect f a t -> G t = G a.
Proof. by move=> low reach; apply/eqP; rewrite eq_le !rises_along //; case: (low t). Qed.
End Monotone.

Section Comparison.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).
Variables (p q : state M -> nat) (g h g' h' : state M -> R).
Hypotheses (old : gain_bias D p g h) (new : gain_bias D q g' h').
Local Notation f := (follow D q).

Definition excess s := bias_Q D g h s (q s) - h s.

(* Around a cycle of q on which the old gain is constant, the excesses add up to the new gain. *)
Lemma cycle_excess a : lowest f a -> (forall t, fconnect f a t -> g t = g a) ->
  \sum_(i < order f a) excess (iter i f a) = (order f a)%:R * (g' a - g a).
Proof.
move=> low flat.
have sum k : \sum_(i < k) excess (iter i f a) = total D q a k - k%:R * g a + h (iter k f a) - h a.
  elim: k => [|k IH]; first by rewrite /total !big_ord0 /=; ring.
  rewrite /total !big_ord_recr /= IH -/(total D q a k) /excess /bias_Q -/(f _).
  by rewrite (flat _ (fconnect_iter f k a)) mulrS; ring.
by rewrite sum (total_is new) lowest_period //; ring.
Qed.

Let length_gt0 a : 0 < (order f a)%:R :> R.
Proof. by rewrite ltr0n order_gt0. Qed.

Lemma unimprovable_gain s : policy M q -> unimprovable D g h -> g' s <= g s.
Proof.
move=> pol stuck; have falls t : - g t <= - g (f t).
  by rewrite ler_opp2 leNgt; apply/negP => up; apply: (stuck t (q t)).1.
have [reach low] := homeP f s; set a := home f s in reach low.
have flat t : fconnect f a t -> g t = g a by move/(flat_on_cycle falls low)/oppr_inj.
rewrite -(gain_reach new reach); apply: (@le_trans _ _ (g a)); last first.
  by rewrite -ler_opp2 (rises_along falls).
rewrite -subr_le0 -(pmulr_rle0 _ (length_gt0 a)) -cycle_excess //.
rewrite -oppr_ge0 -sumrN; apply: sumr_ge0 => i _.
rewrite oppr_ge0 subr_le0 leNgt; apply/negP => up.
apply: (stuck (iter i f a) (q (iter i f a))).2; split=> //.
by rewrite (flat _ (fconnect_iter f i a)) (flat _ (fconnect_iter f i.+1 a)).
Qed.

Hypothesis switches : forall s, q s <> p s -> raises_gain D g s (q s) \/ raises_bias D g h s (q s).

Lemma old_gain_rises s : g s <= g (f s).
Proof.
rewrite /follow; have [->|/eqP/switches[[_ /ltW //]|[_ -> //]]] := eqVneq (q s) (p s).
by case: (old s) => <-.
Qed.

Lemma excess_gt0 s : g (f s) = g s -> q s <> p s -> 0 < excess s.
Proof. by move=> keeps /switches[[_]|[_ _]]; rewrite ?subr_gt0 // keeps ltxx. Qed.

Lemma excess_ge0 s : g (f s) = g s -> 0 <= excess s.
Proof.
move=> keeps; have [same|/eqP/(excess_gt0 keeps)/ltW //] := eqVneq (q s) (p s).
by rewrite /excess same; case: (old s) => _ <-; rewrite subrr.
Qed.

Lemma cycle_keeps a t : lowest f a -> fconnect f a t -> g (f t) = g t.
Proof.
move=> low reach; have flat := flat_on_cycle old_gain_rises low.
by rewrite (flat t) // flat // (connect_trans reach (fconnect1 f t)).
Qed.

Lemma gain_rises s : g s <= g' s.
Proof.
have [reach low] := homeP f s; set a := home f s in reach low.
rewrite (le_trans (rises_along old_gain_rises reach)) // -(gain_reach new reach).
rewrite -subr_ge0 -(pmulr_rge0 _ (length_gt0 a)) -cycle_excess //; last first.
  by move=> t; apply: (flat_on_cycle old_gain_rises).
by apply: sumr_ge0 => i _; apply/excess_ge0/(cycle_keeps low)/fconnect_iter.
Qed.

(* A cycle that gains nothing is an old cycle, with the old anchor. *)
Lemma same_anchor a : lowest f a -> g' a = g a -> anchor D p a.
Proof.
move=> low same; apply: (lowest_agree _ low) => t reach.
have [keeps|/eqP changes] := eqVneq (q t) (p t); first by rewrite /follow keeps.
have := cycle_excess low (fun t => flat_on_cycle old_gain_rises (t := t) low).
rewrite same subrr mulr0 => /psumr_eq0P zero.
have := excess_gt0 (cycle_keeps low reach) changes.
rewrite -{1}(iter_findex reach) (zero _ (Ordinal (findex_max reach))) ?ltxx // => i _.
exact/excess_ge0/(cycle_keeps low)/fconnect_iter.
Qed.

Lemma same_gain s : g' s = g s ->
  [/\ g (f s) = g s, g' (f s) = g (f s) & h' s - h s = excess s + (h' (f s) - h (f s))].
Proof.
move=> same; have [next_gain next_bias _] := new s.
have keeps : g (f s) = g s.
  by apply/eqP; rewrite eq_le old_gain_rises -same next_gain gain_rises.
split=> //; first by rewrite -next_gain keeps.
by rewrite next_bias /excess /bias_Q -/(f s) same; ring.
Qed.

Lemma bias_rises s : g' s = g s -> h s <= h' s.
Proof.
have [/reachP[k <-]] := homeP f s; elim: k s => [|k IH] s.
  move=> /= low same; have [_ _ ->] := new s => //.
  by have [_ _ ->] := old s => //; apply: same_anchor.
rewrite iterSr => low /same_gain[keeps same step].
by rewrite -subr_ge0 step addr_ge0 ?excess_ge0 // subr_ge0 IH.
Qed.

Lemma bias_rises_strictly s : g' s = g s -> q s <> p s -> h s < h' s.
Proof.
move=> /same_gain[keeps same step] changes.
by rewrite -subr_gt0 step ltr_spaddl ?excess_gt0 // subr_ge0 bias_rises.
Qed.
End Comparison.
