(* Proposition 1.1. A state has at most (n^2 2^b)^2 pairs of gain and bias, no step lowers its
   pair, and every step raises some state's. *)
From mathcomp Require Import all_ssreflect all_algebra ring zify.
From Certify Require Import Statements Supporting Walks Runs GainBias AverageImprovement.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section AverageBound.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).
Implicit Types (p q : state M -> nat).
Local Notation n := (states M).

(* A pair is fixed by the pay and length of a cycle, and those of a path to its anchor. *)
Definition code := (('I_(n * 2 ^ b) * 'I_n) * ('I_(n * 2 ^ b) * 'I_n))%type.
Definition decode (x : code) : R *l R :=
  let: ((cycle_pay, c), (path_pay, k)) := x in
  let g := (scale D * cycle_pay%:R + c.+1%:R * shift D) / c.+1%:R in
  (g, scale D * path_pay%:R + k%:R * shift D - k%:R * g).
Definition worth p s : R *l R := (gain D p s, bias D p s).

Lemma total_code p s k : policy M p -> (k <= n)%N ->
  exists x : 'I_(n * 2 ^ b), total D p s k = scale D * x%:R + k%:R * shift D.
Proof.
move=> pol kn; suff [x small ->] : exists2 x, (x + k <= k * 2 ^ b)%N &
    total D p s k = scale D * x%:R + k%:R * shift D.
  have fits : (x < n * 2 ^ b)%N.
    by move: small (ltn_ord s) (expn_gt0 2 b); move: (2 ^ b)%N (s : nat) => B i /=; nia.
  by exists (Ordinal fits).
elim: k s {kn} => [|k IH] s; first by exists 0%N; rewrite // /total big_ord0; ring.
have [x small rest] := IH (follow D p s); exists (pay D s (p s) + x)%N.
  by have := pay_has_b_bits D (pol s); lia.
by rewrite totalS rest (reward_is D) // natrD (mulrS _ k); ring.
Qed.

Lemma worth_code p s : policy M p -> exists x, decode x = worth p s.
Proof.
move=> pol; pose f := follow D p; pose a := home f s.
have c_fits : ((order f a).-1 < n)%N by rewrite orderSpred order_le.
have k_fits : (findex f s a < n)%N := leq_trans (findex_max (homeP f s).1) (order_le f s).
have [x cycle] := total_code a pol (order_le f a).
have [y path] := total_code s pol (ltnW k_fits).
exists ((x, Ordinal c_fits), (y, Ordinal k_fits)).
by rewrite /worth /bias /gain cycle path /= orderSpred.
Qed.

Definition rank p s := #|[set x | (decode x < worth p s)%O]|.
Definition potential p := (\sum_s rank p s)%N.

Lemma rank_lt p s : policy M p -> (rank p s < n ^ 4 * 4 ^ b)%N.
Proof.
move=> /(worth_code s)[x is_worth].
have -> : (n ^ 4 * 4 ^ b)%N = #|[set: code]|.
  by rewrite cardsT !card_prod !card_ord (expnMn 2 2); move: (2 ^ b)%N => B; lia.
by apply/proper_card/properP; split; [apply: subsetT | exists x; rewrite !inE ?is_worth ?ltxx].
Qed.

Lemma potential_le p : policy M p -> (potential p + n <= n ^ 5 * 4 ^ b)%N.
Proof.
move=> pol; have : (\sum_s (rank p s + 1) <= \sum_(s : state M) n ^ 4 * 4 ^ b)%N.
  by apply: leq_sum => s _; rewrite addn1 rank_lt.
by rewrite big_split /= !sum_nat_const card_ord muln1 mulnA -expnS.
Qed.

Lemma improving_policy p q : policy M p -> improving_step D p q -> policy M q.
Proof.
move=> pol [g [h [_ switches]]] s.
by have [->|/eqP/switches[[]|[]]] := eqVneq (q s) (p s).
Qed.

Lemma two_phase_improving p q : two_phase_step D p q -> improving_step D p q.
Proof. by move=> [g [h [solves switches]]]; exists g, h; split=> // s /switches; tauto. Qed.

Lemma worth_rises p q s : improving_step D p q ->
  (worth p s <= worth q s)%O /\ (q s <> p s -> worth p s < worth q s)%O.
Proof.
move=> [g [h [old switches]]]; have new := gain_biasP D q.
rewrite /worth -(gain_unique old) -(bias_unique old) lexi_pair ltxi_pair.
have rises := gain_rises old new switches s; rewrite rises /=.
have same : gain D q s <= g s -> gain D q s = g s by move=> ?; apply/eqP; rewrite eq_le rises andbT.
split=> [|changes]; apply/implyP => /same equal; first exact: (bias_rises old new switches).
exact: (bias_rises_strictly old new switches).
Qed.

Lemma potential_rises p q s :
  policy M p -> improving_step D p q -> q s <> p s -> (potential p < potential q)%N.
Proof.
move=> pol legal changes.
have sub t : [set x | (decode x < worth p t)%O] \subset [set x | (decode x < worth q t)%O].
  by apply/subsetP => x; rewrite !inE => /lt_le_trans; apply; case: (worth_rises t legal).
rewrite /potential !(bigD1 s (P := xpredT)) //= -addSn leq_add //; last first.
  by apply: leq_sum => t _; apply: subset_leq_card.
have [x is_worth] := worth_code s pol; apply/proper_card/properP; split=> //.
by exists x; rewrite inE is_worth ?ltxx // (worth_rises s legal).2.
Qed.

Lemma improving_run pi T : run M (improving_step D) pi T -> (T + n <= n ^ 5 * 4 ^ b)%N.
Proof.
move=> is_run; have pol := run_policy improving_policy is_run.
apply: leq_trans (potential_le (pol T (leqnn T))); rewrite leq_add2r.
elim: {-2}T (leqnn T) => // i IH iT; have [legal [s changes]] := is_run.2 i iT.
exact: leq_ltn_trans (IH (ltnW iT)) (potential_rises (pol i (ltnW iT)) legal changes).
Qed.

Lemma two_phase_run pi T : run M (two_phase_step D) pi T -> run M (improving_step D) pi T.
Proof.
apply: run_weaken => p q pol /two_phase_improving //.
exact: improving_policy.
Qed.

Lemma some_action (P : state M -> nat -> bool) :
  (exists s a, available M s a /\ P s a) \/ forall s a, available M s a -> ~ P s a.
Proof.
have [/existsP[s /existsP[a found]]|none] := boolP [exists s, exists a : 'I_(actions M s), P s a].
  by left; exists s, a; split=> //; apply: ltn_ord.
right=> s a sa found; case/negP: none.
by apply/existsP; exists s; apply/existsP; exists (Ordinal sa).
Qed.

Lemma two_phase_step_exists p : unimprovable D (gain D p) (bias D p) \/
  exists2 q, two_phase_step D p q & exists s, q s <> p s.
Proof.
have solves := gain_biasP D p; move: (gain D p) (bias D p) solves => g h solves.
have switch s a : a <> p s ->
    raises_gain D g s a \/ raises_bias D g h s a /\ (forall t a, ~ raises_gain D g t a) ->
    exists2 q, two_phase_step D p q & exists s, q s <> p s.
  move=> other raises; exists (fun t => if t == s then a else p t); last by exists s; rewrite eqxx.
  by exists g, h; split=> // t; case: eqP => // ->.
have [[s [a [sa up]]]|no_gain] := some_action (fun s a => g s < g (successor D s a)).
  right; apply: (switch s a); last by left.
  by move=> same; move: up; rewrite same; case: (solves s) => <-; rewrite ltxx.
have {}no_gain s a : ~ raises_gain D g s a by case; apply: no_gain.
have [[s [a [sa /andP[/eqP keeps up]]]]|no_bias] :=
  some_action (fun s a => (g (successor D s a) == g s) && (h s < bias_Q D g h s a)).
  right; apply: (switch s a); last by right.
  by move=> same; move: up; rewrite same; case: (solves s) => _ <-; rewrite ltxx.
by left=> s a; split=> // -[sa /eqP keeps up]; apply: (no_bias s a sa); rewrite keeps.
Qed.

Lemma two_phase_reaches_end p : policy M p -> exists pi T,
  [/\ pi 0%N = p, run M (two_phase_step D) pi T
    & exists g h, gain_bias D (pi T) g h /\ unimprovable D g h].
Proof.
apply: (@run_to_goal _ _ _ (fun p => exists g h, gain_bias D p g h /\ unimprovable D g h)
  (fun p => n ^ 5 * 4 ^ b - potential p)%N) => {}p pol.
have [stuck|[q legal [s changes]]] := two_phase_step_exists p.
  by left; exists (gain D p), (bias D p); split=> //; apply: gain_biasP.
have improves := two_phase_improving legal; have pol_q := improving_policy pol improves.
right; exists q; split=> //; first by exists s.
by have := potential_rises pol improves changes; have := potential_le pol_q; lia.
Qed.
End AverageBound.
