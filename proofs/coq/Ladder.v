(* The ladder: from the policy that stays everywhere, Howard's iteration switches one state at
   each step, from the top down. *)
From mathcomp Require Import all_ssreflect all_algebra ring zify.
From Certify Require Import Statements Supporting Values Runs Deterministic.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Ladder.
Variables (R : realFieldType) (n : nat).
Local Notation M := (ladder R n).

Fact rung_subproof (s : 'I_n) a : (minn (s + a) n.-1 < n)%N.
Proof. by have := ltn_ord s; lia. Qed.
Definition rung s a := Ordinal (rung_subproof s a).

Definition ladder_dmdp : dmdp M 1.
Proof.
apply: (@Dmdp R M 1 rung (fun s a => (a == 1%N) && (s.+1 == n)) 1 0 ltr01) => // s a _.
  by case: (_ && _).
by rewrite mul1r addr0 /=; case: (_ && _).
Defined.

(* After i steps, the i highest states climb. *)
Definition stage i (s : state M) : nat := (n <= s + i)%N.

Lemma stage_policy i : policy M (stage i).
Proof. by move=> s; rewrite /stage; case: leqP. Qed.

Variable gamma : R.
Hypotheses (gamma0 : 0 < gamma) (gamma1 : gamma < 1).

Let disc : discounted M gamma gamma.
Proof. by apply: (dmdp_discounted ladder_dmdp); rewrite ltW. Qed.

Definition worth i (s : nat) := if (n <= s + i)%N then gamma ^+ (n - s.+1) / (1 - gamma) else 0.

Lemma worth_gt0 i s : (n <= s + i)%N -> 0 < worth i s.
Proof. by rewrite /worth => ->; rewrite divr_gt0 ?exprn_gt0 ?subr_gt0. Qed.

Lemma stay_backup i s : backup M gamma (fun t => worth i t) s 0 = gamma * worth i s.
Proof.
rewrite (dmdp_backup ladder_dmdp) //= add0r; congr (_ * worth _ _).
by have /= := ltn_ord s; lia.
Qed.

Lemma climb_backup i s : backup M gamma (fun t => worth i t) s 1 =
  if s.+1 == n then 1 + gamma * worth i s else worth i.+1 s.
Proof.
rewrite (dmdp_backup ladder_dmdp) //=; have /= := ltn_ord s; move: (s : nat) => {}s sn.
case: eqP => top; first by congr (_ + _ * worth _ _); lia.
have -> : minn (s + 1) n.-1 = s.+1 by lia.
rewrite add0r /worth addSnnS; case: ifP; rewrite ?mulr0 // mulrA -exprS => _.
by congr (_ ^+ _ / _); lia.
Qed.

Lemma climb_worth i (s : state M) :
  (n <= s + i)%N -> backup M gamma (fun t => worth i t) s 1 = worth i s.
Proof.
move=> high; rewrite climb_backup /worth high addnS (leqW high); case: eqP => // ->.
by rewrite subnn expr0; field; rewrite subr_eq0 gt_eqF.
Qed.

Lemma stage_Q i p s a : p =1 stage i -> Q M gamma p s a = backup M gamma (fun t => worth i t) s a.
Proof.
move/Q_ext->; apply/esym/backup_ext/(value_unique disc (stage_policy i)) => t.
rewrite /stage; case: leqP => [/climb_worth //|low].
by rewrite stay_backup /worth leqNgt low mulr0.
Qed.

Lemma stage_climbs i p (s : state M) :
  p =1 stage i -> (n <= s + i.+1)%N -> Q M gamma p s 0 < Q M gamma p s 1.
Proof.
move=> is_stage high; rewrite !(stage_Q _ _ is_stage) stay_backup.
have [climbs|stays] := leqP n (s + i); first by rewrite climb_worth // gtr_pmull ?worth_gt0.
rewrite climb_backup; case: ifP => _; first by rewrite ltr_addr ltr01.
by rewrite {1}/worth leqNgt stays mulr0 worth_gt0.
Qed.

Lemma stage_ties i p (s : state M) :
  p =1 stage i -> (s + i.+1 < n)%N -> Q M gamma p s 0 = Q M gamma p s 1.
Proof.
move=> is_stage; rewrite !(stage_Q _ _ is_stage) stay_backup climb_backup /worth.
by move: (s : nat) => k low; rewrite !ifF ?mulr0 //; lia.
Qed.

Lemma stage_step i p q : p =1 stage i -> howard_step M gamma p q -> q =1 stage i.+1.
Proof.
move=> is_stage legal s; have [] := legal s; rewrite is_stage /stage.
case: (leqP n (s + i.+1)) => [high|low].
  case: (q s) => [|[|//]] // _ /(_ 1%N isT).
  by rewrite leNgt (stage_climbs is_stage high).
rewrite leqNgt (leq_trans _ low) ?addnS //.
by case: (q s) => [|[|//]] // _ _; apply; apply: stage_ties low.
Qed.

Lemma ladder_run pi T : run M (howard_step M gamma) pi T -> (forall s, pi 0%N s = 0%N) ->
  optimal M gamma (pi T) <-> T = n.
Proof.
move=> is_run start; have stages i : (i <= T)%N -> pi i =1 stage i.
  elim: i => [_ s|i IH iT]; first by rewrite start /stage addn0 leqNgt ltn_ord.
  exact: stage_step (IH (ltnW iT)) (is_run.2 i iT).1.
have pol := howard_run_policy is_run (leqnn T); have last := stages T (leqnn T).
have full : stage n.+1 =1 stage n by move=> s; rewrite /stage addnS leqW ?leq_addl.
split=> [opt|Tn]; last first.
  have [q legal] := howard_step_exists gamma pol; apply: (howard_stops disc pol legal) => s.
  by rewrite (stage_step last legal) last Tn full.
case: (ltngtP T n) => // [short|long]; last first.
  by have [_ [s []]] := is_run.2 n long; rewrite !stages ?full // ltnW.
have below : (n - T.+1 < n)%N by lia.
have := optimal_Q disc opt (isT : available M (Ordinal below) 1).
rewrite (bellman disc) // last /stage /=; have -> : (n <= n - T.+1 + T)%N = false by lia.
by rewrite leNgt (stage_climbs last) //= subnK.
Qed.

Lemma ladder_run_exists : exists pi, run M (howard_step M gamma) pi n /\ forall s, pi 0%N s = 0%N.
Proof.
have [pi [T [start is_run opt]]] := howard_reaches_optimal disc (p := fun=> 0%N) (fun=> isT).
have stays s : pi 0%N s = 0%N by rewrite start.
by exists pi; split=> //; move: (is_run); rewrite ((ladder_run is_run stays).1 opt).
Qed.
End Ladder.
