(* Runs of Howard's policy iteration, from the exact values of each policy. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values Runs CheckerStatements CheckerNumbers CheckerValues.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

Section Program.
Variable d : problem.

Definition choices_at (ps : seq choices) i := nth (last [::] ps) ps i.

Definition differ p q :=
  let p := choice p in let q := choice q in ~~ every (fun s _ => N.eqb (p s) (q s)) (options d).

(* There is a first policy, and each later one is a change. *)
Definition changing ps :=
  (0 < size ps) &&
  all (fun i => differ (choices_at ps i.+1) (choices_at ps i)) (iota 0 (size ps).-1).

Definition legal_step p q v :=
  let back := scaled_backup d v in let old := choice p in let new := choice q in
  [&& solves d p v, is_policy d q
    & every (fun s acts => let best := back (nth no_action acts (new s)) in
        all (fun x => at_most (back x) best) acts &&
        (equal (back (nth no_action acts (old s))) best ==> N.eqb (new s) (old s))) (options d)].

(* The last step leads from the last policy to itself, which is therefore optimal. *)
Definition legal_run ps vs :=
  changing ps &&
  all (fun i => legal_step (choices_at ps i) (choices_at ps i.+1)
    (nth (Vector BigQ.zero [::]) vs i))
    (iota 0 (size ps)).
End Program.

Section Proofs.
Variables (R : realFieldType) (d : problem).
Local Open Scope ring_scope.
Local Notation M := (model_times d (sense R d)).
Local Notation policy_of := (@policy_of R d).
Local Notation policy_at := (@policy_at R d).

Lemma steps_make_run x beta ps : discounted M x beta -> changing d ps ->
  (forall i, (i < size ps)%N ->
     policy M (policy_at ps i) /\ howard_step M x (policy_at ps i) (policy_at ps i.+1)) ->
  is_run d x ps.
Proof.
move=> disc /andP[some /allP changes] steps; split; last first.
  have [|pol legal] := steps (size ps).-1; first by rewrite prednK.
  apply: (howard_stops disc pol legal) => s.
  by rewrite /CheckerStatements.policy_at prednK // nth_last nth_default //; case: (ps).
split=> [|i early]; first exact: (steps 0%N some).1.
split; first by apply: (steps i _).2; apply: leq_trans early (leq_pred _).
have /changes : i \in iota 0 (size ps).-1 by rewrite mem_iota.
move=> differs; suff /existsP[s /eqP] : [exists s, policy_at ps i.+1 s != policy_at ps i s].
  by exists s.
apply: contraNT differs => /existsPn same; apply/(every_stateP R) => s.
by rewrite N_eqbE !choiceE; apply/negPn/same.
Qed.

Hypothesis posed : valid d.

Lemma legal_step_sound p q v : legal_step d p q v ->
  policy M (policy_of p) /\ howard_step M (real R (discount d)) (policy_of p) (policy_of q).
Proof.
case/and3P=> exact /(is_policy_sound (R := R)) pol_q /(every_stateP R) pass.
have [D0 pol is_Q] := solves_sound R posed exact; split=> // s.
case/andP: (pass s) => /(all_nthP no_action) top.
rewrite N_eqbE (equalE R) !choiceE !is_Q => /implyP keeps.
split=> [|a /top|tie]; first exact: pol_q.
  by rewrite (at_mostE R) choiceE !is_Q ler_pmul2r.
by apply/eqP/keeps; rewrite tie.
Qed.

Lemma legal_run_sound ps vs : legal_run d ps vs -> holds R d (Run ps).
Proof.
case/andP=> changes /allP steps;
  apply: steps_make_run (valid_discounted R posed) changes _ => i early.
by apply: legal_step_sound (steps i _); rewrite mem_iota.
Qed.
End Proofs.
