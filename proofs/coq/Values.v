(* Discounted values of a stochastic model: they exist and are unique, a residual bounds the
   distance to them, and the policy improvement theorem and optimality test hold. *)
From mathcomp Require Import all_ssreflect all_algebra ring.
From Certify Require Import Statements.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Lemma exists_greatest (R : realDomainType) (I : finType) (F : I -> R) (i0 : I) :
  exists i, forall j, F j <= F i.
Proof.
have [i _ top] := @arg_maxP _ _ _ i0 xpredT F isT.
by exists i => j; apply: top.
Qed.

Section Values.
Variables (R : realFieldType) (M : model R) (gamma beta : R).
Hypothesis disc : discounted M gamma beta.
Implicit Types (p q : state M -> nat) (s t : state M) (V W D : state M -> R).
Local Notation value := (value M gamma).
Local Notation backup := (backup M gamma).
Local Notation Q := (Q M gamma).

Lemma beta_ge0 : 0 <= beta.
Proof. by case: disc => _ /andP[]. Qed.

Lemma gap_gt0 : 0 < 1 - beta.
Proof. by rewrite subr_gt0; case: disc => _ /andP[]. Qed.

(* The discounted expectation of D after action a in state s. *)
Definition ahead D s a := gamma * \sum_t prob M s a t * D t.

Lemma ahead_le D s a e :
  available M s a -> 0 <= e -> (forall t, D t <= e) -> ahead D s a <= beta * e.
Proof.
case: disc => gamma0 _ prob0 rows sa e0 De.
apply: le_trans (ler_wpmul2r e0 (rows s a sa)).
rewrite -mulrA mulr_suml ler_wpmul2l //.
by apply: ler_sum => t _; rewrite ler_wpmul2l ?prob0.
Qed.

Lemma backup_sub V W s a : backup V s a - backup W s a = ahead (fun t => V t - W t) s a.
Proof.
rewrite /ahead; under eq_bigr do rewrite mulrBr.
by rewrite sumrB /Statements.backup; ring.
Qed.

Lemma backup_ext V W s a : V =1 W -> backup V s a = backup W s a.
Proof. by move=> VW; congr (_ + _ * _); apply: eq_bigr => t _; rewrite VW. Qed.

Lemma backup_sub_le V W s a e : available M s a -> 0 <= e ->
  (forall t, V t - W t <= e) -> backup V s a - backup W s a <= beta * e.
Proof. by rewrite backup_sub; apply: ahead_le. Qed.

Lemma backup_mono V W s a :
  available M s a -> (forall t, V t <= W t) -> backup V s a <= backup W s a.
Proof.
move=> sa VW; rewrite -subr_le0 -(mulr0 beta).
by apply: backup_sub_le => // t; rewrite subr_le0.
Qed.

Lemma backup_dist V W s a e : available M s a ->
  (forall t, `|V t - W t| <= e) -> `|backup V s a - backup W s a| <= beta * e.
Proof.
move=> sa VW; have e0 : 0 <= e := le_trans (normr_ge0 _) (VW s).
rewrite ler_norml ler_oppl opprB !backup_sub_le // => t.
  exact: le_trans (ler_norm _) (VW t).
by apply: le_trans (ler_norm _) _; rewrite distrC.
Qed.

(* The maximum principle, from which all comparisons of values follow. *)
Lemma maximum_principle p D e : policy M p -> 0 <= e ->
  (forall s, D s <= e + ahead D s (p s)) -> forall s, D s <= e / (1 - beta).
Proof.
move=> pol e0 sub s; have [u top] := exists_greatest D s.
apply: le_trans (top s) _; have [Du|Du] := leP 0 (D u); last first.
  by rewrite (le_trans (ltW Du)) // divr_ge0 // ltW // gap_gt0.
rewrite ler_pdivl_mulr ?gap_gt0 // mulrBr mulr1 ler_subl_addr.
by rewrite (le_trans (sub u)) // ler_add2l mulrC ahead_le.
Qed.

Lemma homogeneous_zero p D : policy M p -> (forall s, D s = ahead D s (p s)) -> forall s, D s = 0.
Proof.
move=> pol fix_D s; apply/eqP; rewrite eq_le -oppr_le0 -(mul0r (1 - beta)^-1).
rewrite (maximum_principle pol) //=; last by move=> t; rewrite add0r -fix_D.
apply: (maximum_principle (D := fun t => - D t) pol) => // t.
rewrite add0r fix_D /ahead -mulrN -sumrN.
by under eq_bigr do rewrite -mulrN.
Qed.

Let system p := 1%:M - gamma *: \matrix_(s, t) prob M s (p s) t.

Lemma systemE p (v : 'cV_(states M)) s : (system p *m v) s 0 = v s 0 - ahead (v^~ 0) s (p s).
Proof.
rewrite mulmxBl mul1mx -scalemxAl !mxE; congr (_ - _ * _).
by apply: eq_bigr => t _; rewrite mxE.
Qed.

Lemma system_unit p : policy M p -> system p \in unitmx.
Proof.
move=> pol; rewrite -unitmx_tr unitmxE unitfE; apply/det0P => -[v /eqP v0 kernel].
have {}kernel : system p *m v^T = 0 by rewrite -[system p]trmxK -trmx_mul kernel trmx0.
apply/v0/rowP => s; rewrite mxE -[RHS](@homogeneous_zero p (v^T^~ 0) pol _ s) ?mxE // => t.
by apply/eqP; rewrite -subr_eq0 -systemE kernel mxE.
Qed.

Lemma bellman p s : policy M p -> value p s = Q p s (p s).
Proof.
move=> pol; apply/eqP; rewrite -subr_eq; apply/eqP.
by rewrite -[LHS]systemE mulKVmx ?system_unit // mxE.
Qed.

Lemma value_le_add p W e : policy M p -> 0 <= e ->
  (forall s, backup W s (p s) - W s <= e) -> forall s, value p s - W s <= e / (1 - beta).
Proof.
move=> pol e0 res; apply: (maximum_principle pol) => // s.
by rewrite -backup_sub bellman // -ler_subl_addr opprB addrC addrA subrK.
Qed.

Lemma value_ge_sub p W e : policy M p -> 0 <= e ->
  (forall s, W s - backup W s (p s) <= e) -> forall s, W s - value p s <= e / (1 - beta).
Proof.
move=> pol e0 res; apply: (maximum_principle pol) => // s.
by rewrite -backup_sub bellman // -ler_subl_addr opprB addrA subrK.
Qed.

Lemma value_le p W : policy M p ->
  (forall s, backup W s (p s) <= W s) -> forall s, value p s <= W s.
Proof.
move=> pol super s; rewrite -subr_le0 -(mul0r (1 - beta)^-1).
by apply: value_le_add => // t; rewrite subr_le0.
Qed.

Lemma value_ge p W : policy M p ->
  (forall s, W s <= backup W s (p s)) -> forall s, W s <= value p s.
Proof.
move=> pol sub s; rewrite -subr_le0 -(mul0r (1 - beta)^-1).
by apply: value_ge_sub => // t; rewrite subr_le0.
Qed.

Lemma value_unique p W : policy M p -> (forall s, W s = backup W s (p s)) -> W =1 value p.
Proof.
move=> pol solves s; apply/eqP.
by rewrite eq_le value_le ?value_ge // => t; rewrite -solves.
Qed.

Lemma value_ext p q : p =1 q -> value p =1 value q.
Proof.
move=> pq s; rewrite /Statements.value.
by congr ((invmx (_ - _ *: _) *m _) _ _); apply/matrixP => t u; rewrite !mxE pq.
Qed.

Lemma Q_ext p q s a : p =1 q -> Q p s a = Q q s a.
Proof. by move/value_ext; apply: backup_ext. Qed.

Lemma residual_bound p W e : policy M p ->
  (forall s, `|backup W s (p s) - W s| <= e) -> forall s, `|value p s - W s| <= e / (1 - beta).
Proof.
move=> pol res s; have e0 : 0 <= e := le_trans (normr_ge0 _) (res s).
rewrite ler_norml ler_oppl opprB value_le_add ?value_ge_sub // => t.
  by apply: le_trans (ler_norm _) _; rewrite distrC.
exact: le_trans (ler_norm _) (res t).
Qed.

Section Improvement.
Variables p q : state M -> nat.
Hypotheses (pol_q : policy M q) (better : forall s, value p s <= Q p s (q s)).

Lemma improvement_le s : value p s <= value q s.
Proof. exact: value_ge. Qed.

Lemma improvement_Q s : Q p s (q s) <= value q s.
Proof. by rewrite bellman //; apply: backup_mono improvement_le. Qed.

Lemma improvement_lt s : value p s < Q p s (q s) -> value p s < value q s.
Proof. by move/lt_le_trans; apply; apply: improvement_Q. Qed.
End Improvement.

Lemma optimalP p : policy M p ->
  optimal M gamma p <-> forall s a, available M s a -> Q p s a <= value p s.
Proof.
move=> pol; split=> [[_ opt] s a sa|stable]; last first.
  by split=> // q s pol_q; apply: value_le => // t; apply: stable.
rewrite leNgt; apply/negP => gains; pose q t := if t == s then a else p t.
have pol_q : policy M q by move=> t; rewrite /q; case: eqP => [->|].
have better t : value p t <= Q p t (q t).
  by rewrite /q; case: eqP => [->|_]; [apply: ltW | rewrite -bellman].
by have := opt q s pol_q; rewrite leNgt improvement_lt // /q eqxx.
Qed.

Lemma optimal_Q p s a : optimal M gamma p -> available M s a -> Q p s a <= value p s.
Proof. by move=> opt; apply: (optimalP opt.1).1. Qed.
End Values.
