(* Scherrer's bound: every K steps of Howard's iteration drop, for good, one action that is not
   optimal, and there are at most m - n of those. *)
From mathcomp Require Import all_ssreflect all_algebra zify.
From Certify Require Import Statements Values Runs.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Elimination.
Variables (R : realFieldType) (M : model R) (gamma beta : R) (K T : nat).
Variables (best : state M -> nat) (pi : nat -> state M -> nat).
Hypotheses (disc : discounted M gamma beta) (K_large : beta ^+ K < 1 - beta).
Hypotheses (opt : optimal M gamma best) (is_run : run M (howard_step M gamma) pi T).
Local Notation value := (value M gamma).
Local Notation Q := (Q M gamma).

Let pol i : (i <= T)%N -> policy M (pi i) := howard_run_policy is_run.
Let loss i s := value best s - value (pi i) s.
Let regret s a := value best s - Q best s a.

Lemma loss_contracts i e : (i < T)%N -> 0 <= e ->
  (forall s, loss i s <= e) -> forall s, loss i.+1 s <= beta * e.
Proof.
move=> iT e0 small s; have [legal _] := is_run.2 i iT.
apply: le_trans (backup_sub_le disc (opt.1 s) e0 small).
rewrite /loss (bellman disc s opt.1) ler_sub //.
have [_ top _] := legal s; apply: le_trans (top _ (opt.1 s)) _.
apply: (improvement_Q disc (pol iT)) => t.
exact: (howard_better disc t (pol (ltnW iT))).
Qed.

Lemma loss_decays i k e : (i + k <= T)%N -> 0 <= e ->
  (forall s, loss i s <= e) -> forall s, loss (i + k) s <= beta ^+ k * e.
Proof.
move=> + e0 small; elim: k => [|k IH]; first by rewrite addn0 mul1r.
rewrite addnS exprS -mulrA => ikT; apply: loss_contracts (IH (ltnW ikT)) => //.
by rewrite mulr_ge0 // exprn_ge0 // (beta_ge0 disc).
Qed.

Lemma regret_le_loss i s : (i <= T)%N -> regret s (pi i s) <= loss i s.
Proof.
move=> iT; rewrite ler_sub // (bellman disc s (pol iT)).
by apply: (backup_mono disc (pol iT s)) => t; apply: opt.2 (pol iT).
Qed.

(* The action of greatest regret is never used again after K more steps. *)
Lemma action_dropped i : (i < T)%N ->
  exists s, pi i s != best s /\ forall j, (i + K <= j <= T)%N -> pi j s != pi i s.
Proof.
move=> iT; have [legal [u changes]] := is_run.2 i iT; have pol_i := pol (ltnW iT).
have [s worst] := exists_greatest (fun s => regret s (pi i s)) u.
set d := regret s _ in worst.
have d0 : 0 <= d by rewrite subr_ge0 (optimal_Q disc).
have small := value_ge_sub disc pol_i d0 worst.
have gap := gap_gt0 disc.
have d_gt0 : 0 < d.
  rewrite -(pmulr_lgt0 _ (_ : 0 < (1 - beta)^-1)) ?invr_gt0 //.
  rewrite (lt_le_trans _ (small u)) // subr_gt0.
  exact: lt_le_trans (howard_lt disc pol_i legal changes) (opt.2 _ _ (pol iT)).
exists s; split=> [|j /andP[late jT]].
  by apply: contraTneq d_gt0 => same; rewrite /d /regret same -(bellman disc s opt.1) subrr ltxx.
apply/eqP => same; have := regret_le_loss s jT; rewrite same -/d leNgt => /negP; apply.
have ij : (i + (j - i) = j)%N by lia.
rewrite -ij in jT *; apply: le_lt_trans (loss_decays jT (divr_ge0 d0 (ltW gap)) small s) _.
rewrite mulrCA gtr_pmulr // ltr_pdivr_mulr // mul1r (le_lt_trans _ K_large) //.
by rewrite ler_wiexpn2l ?(beta_ge0 disc) //; [rewrite -subr_ge0 ltW | lia].
Qed.

(* How many actions other than the best are used at step i or later. *)
Let used i s a := (a != best s) && has (fun j => pi j s == a) (index_iota i T.+1).
Let alive i := (\sum_s \sum_(a < actions M s) used i s a)%N.

Lemma alive_start : (alive 0 <= pairs M - states M)%N.
Proof.
suff : (alive 0 + \sum_(s : state M) 1 <= pairs M)%N by rewrite sum1_card card_ord; lia.
rewrite -big_split leq_sum //= => s _.
rewrite -[X in (_ <= X)%N]card_ord -sum1_card !(bigD1 (Ordinal (opt.1 s)) (P := xpredT)) //=.
by rewrite {1}/used eqxx add0n addnC leq_add2l leq_sum // => a _; apply: leq_b1.
Qed.

Lemma alive_drops i : (i < T)%N -> (alive (i + K) < alive i)%N.
Proof.
move=> iT; have [s [not_best never]] := action_dropped iT.
have fewer t a : (used (i + K) t a <= used i t a)%N.
  case/boolP: (used (i + K) t a) => // /andP[other /hasP[j range uses]].
  by rewrite lt0b /used other; apply/hasP; exists j; rewrite // !mem_index_iota in range *; lia.
rewrite /alive !(bigD1 s (P := xpredT)) //= -addSn leq_add //; last first.
  by do 2!apply: leq_sum => ? _.
rewrite !(bigD1 (Ordinal (pol (ltnW iT) s)) (P := xpredT)) //= -addSn leq_add ?leq_sum //.
rewrite /used not_best /=; case: hasP => [[j]|_].
  by rewrite mem_index_iota ltnS => /never/negPf->.
by rewrite lt0b; apply/hasP; exists i; rewrite // mem_index_iota; lia.
Qed.

Lemma steps_left i : (T - i <= alive i * K)%N.
Proof.
have [k] := ubnP (alive i); elim: k i => // k IH i small.
have [iT|] := ltnP i T; last by lia.
have drops := alive_drops iT; have := IH (i + K)%N (leq_trans drops small).
by have := leq_mul drops (leqnn K); lia.
Qed.
End Elimination.

Lemma scherrer (R : realFieldType) (M : model R) gamma beta K pi T :
  discounted M gamma beta -> beta ^+ K < 1 - beta -> run M (howard_step M gamma) pi T ->
  (T <= (pairs M - states M) * K)%N.
Proof.
move=> disc K_large is_run; have [other [end_ [_ _ opt]]] := howard_reaches_optimal disc is_run.1.
rewrite -[T]subn0 (leq_trans (steps_left disc K_large opt is_run 0)) //.
by rewrite leq_mul // (alive_start _ _ K_large opt).
Qed.
