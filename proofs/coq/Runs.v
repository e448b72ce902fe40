(* Howard's policy iteration on a discounted model: a step improves the policy, and from every
   policy some run reaches an optimal one. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section AnyStep.
Variables (R : realFieldType) (M : model R).
Implicit Types (p q : state M -> nat) (step : (state M -> nat) -> (state M -> nat) -> Prop).

Lemma run_policy step pi T : (forall p q, policy M p -> step p q -> policy M q) ->
  run M step pi T -> forall i, (i <= T)%N -> policy M (pi i).
Proof.
move=> keeps [start steps]; elim=> // i IH iT.
exact: keeps (IH (ltnW iT)) (steps i iT).1.
Qed.

Lemma run_weaken step step' pi T : (forall p q, policy M p -> step p q -> policy M q) ->
  (forall p q, policy M p -> step p q -> step' p q) -> run M step pi T -> run M step' pi T.
Proof.
move=> keeps weaker is_run; split=> [|i iT]; first exact: is_run.1.
have [legal changes] := is_run.2 i iT; split=> //.
exact: weaker (run_policy keeps is_run (ltnW iT)) legal.
Qed.

(* A process ends if each of its steps lowers some natural number. *)
Lemma run_to_goal step (goal : (state M -> nat) -> Prop) (rank : (state M -> nat) -> nat) :
  (forall p, policy M p -> goal p \/
     exists q, [/\ policy M q, step p q, exists s, q s <> p s & (rank q < rank p)%N]) ->
  forall p, policy M p -> exists pi T, [/\ pi 0%N = p, run M step pi T & goal (pi T)].
Proof.
move=> progress p; have [k] := ubnP (rank p); elim: k p => // k IH p small pol.
have [done|[q [pol_q legal changes lower]]] := progress p pol.
  by exists (fun=> p), 0%N.
have [pi [T [start [_ steps] done]]] := IH q (leq_trans lower small) pol_q.
exists (fun i => if i is j.+1 then pi j else p), T.+1; split=> //.
by split=> // -[|i] iT; [rewrite start | apply: steps].
Qed.

(* The actions of all states, as one finite type. *)
Definition any_action := 'I_(\max_s actions M s).+1.

Lemma available_inord s a : available M s a -> (inord a : any_action) = a :> nat.
Proof. by move=> sa; rewrite inordK // ltnW // ltnS (leq_trans sa) // (leq_bigmax s). Qed.

Lemma best_action (F : nat -> R) s a0 : available M s a0 ->
  {a | [/\ available M s a, forall a', available M s a' -> F a' <= F a & F a0 = F a -> a = a0]}.
Proof.
move=> sa0; pose a := Order.arg_max (Ordinal sa0) xpredT (fun a => F a).
have top a' : available M s a' -> F a' <= F a.
  by move=> sa'; rewrite /a; case: arg_maxP => // i _ /(_ (Ordinal sa')); apply.
have [tie|/eqP no_tie] := eqVneq (F a0) (F a); first by exists a0; rewrite tie.
by exists a; split=> //; apply: ltn_ord.
Qed.
End AnyStep.

Section Howard.
Variables (R : realFieldType) (M : model R) (gamma beta : R).
Hypothesis disc : discounted M gamma beta.
Implicit Types (p q : state M -> nat).
Local Notation value := (value M gamma).
Local Notation Q := (Q M gamma).
Local Notation howard_step := (howard_step M gamma).

Lemma howard_policy p q : howard_step p q -> policy M q.
Proof. by move=> legal s; case: (legal s). Qed.

Lemma howard_run_policy pi T i : run M howard_step pi T -> (i <= T)%N -> policy M (pi i).
Proof. by move=> is_run; apply: run_policy is_run i => p q _; apply: howard_policy. Qed.

Lemma howard_better p q s : policy M p -> howard_step p q -> value p s <= Q p s (q s).
Proof. by move=> pol /(_ s)[_ top _]; rewrite (bellman disc) ?top. Qed.

Lemma howard_le p q s : policy M p -> howard_step p q -> value p s <= value q s.
Proof.
move=> pol legal; apply: (improvement_le disc (howard_policy legal)) => t.
exact: howard_better.
Qed.

Lemma howard_lt p q s : policy M p -> howard_step p q -> q s <> p s -> value p s < value q s.
Proof.
move=> pol legal changes; apply: (improvement_lt disc (howard_policy legal)) => [t|].
  exact: howard_better.
rewrite lt_neqAle howard_better // andbT (bellman disc) //.
by apply/eqP; case: (legal s) => _ _ keeps /keeps.
Qed.

Lemma howard_stops p q : policy M p -> howard_step p q -> q =1 p -> optimal M gamma p.
Proof.
move=> pol legal same; apply/(optimalP disc pol) => s a sa.
by rewrite (bellman disc) // -same; case: (legal s) => _ ->.
Qed.

Lemma howard_step_exists p : policy M p -> exists q, howard_step p q.
Proof.
move=> pol; exists (fun s => sval (best_action (Q p s) (pol s))) => s.
by case: best_action.
Qed.

Lemma howard_reaches_optimal p : policy M p ->
  exists pi T, [/\ pi 0%N = p, run M howard_step pi T & optimal M gamma (pi T)].
Proof.
pose total p := \sum_s value p s.
pose above p := [set f : {ffun state M -> any_action M} | total p < total (fun s => f s)].
apply: (@run_to_goal _ _ _ _ (fun p => #|above p|)) => {}p pol.
have [q legal] := howard_step_exists pol; have pol_q := howard_policy legal.
have [/eqfunP same|/forallPn[s /eqP changes]] := boolP [forall s, q s == p s].
  by left; apply: howard_stops legal same.
right; exists q; split=> //; first by exists s.
have grows : total p < total q.
  rewrite /total (bigD1 s) // [X in _ < X](bigD1 s) //= ltr_le_add ?howard_lt //.
  by apply: ler_sum => t _; apply: howard_le.
apply/proper_card/properP; split.
  by apply/subsetP => f; rewrite !inE; apply: lt_trans.
pose f : {ffun state M -> any_action M} := [ffun t => inord (q t)].
have same : total (fun t => f t) = total q.
  by apply: eq_bigr => t _; apply: value_ext => u; rewrite ffunE (available_inord (pol_q u)).
by exists f; rewrite !inE same ?ltxx.
Qed.
End Howard.
