(* What `certify check --coq` proves. The file that it writes holds a `problem` and some claims,
   and proves `certified problem claim` for each. This file and Statements.v say what that means;
   nothing else of the checker needs to be read. Checker.v proves the last statement.

   bigQ holds rationals and N holds natural numbers, both in binary. `nth x list i` is the entry
   i of a list, counted from 0, or x beyond its end. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra ssrZ.
From Certify Require Import Statements.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.

(** * A discounted problem, as data *)

(* A row moves to the state `target` with the probability weight / total. *)
Record move := Move { target : N; weight : bigQ }.
Record row := Row { total : bigQ; moves : seq move }.
Record action := Action { pays : bigQ; row_number : N }.
Record problem := Problem {
  minimize : bool;
  discount : bigQ;
  rows : seq row;
  options : seq (seq action) }.  (* for each state, its actions *)

Record vector := Vector { denominator : bigQ; numerators : seq bigQ }.
Notation choices := (seq N).  (* a policy: for each state, the number of an action *)
Notation sign_table := (seq (seq (seq bigQ))).  (* by step, state and action *)

Inductive claim :=
  | Optimal (p : choices)
  | NotOptimal (p : choices)
  | Values (p : choices) (low high : vector)
  | OptimalValues (low high : vector)
  | Loss (p : choices) (low high : bigQ)
  | Run (policies : seq choices)
  | SignsAbove (high : bigQ) (policies : seq choices) (signs : sign_table)
  | SameRunAbove (high : bigQ) (policies : seq choices) (signs : sign_table).

Definition no_row := Row BigQ.one [::].
Definition no_action := Action BigQ.zero 0.

(** * What the data and the claims mean, in any ordered field *)

Section Meaning.
Variables (R : realFieldType) (d : problem).
Local Open Scope ring_scope.

Definition real (x : bigQ) : R :=
  (int_of_Z (Qnum (BigQ.to_Q x)))%:~R / (int_of_Z (Zpos (Qden (BigQ.to_Q x))))%:~R.
Definition entry (v : vector) s := real (nth BigQ.zero (numerators v) s) / real (denominator v).

Definition action_at s a := nth no_action (nth [::] (options d) s) a.
Definition row_of (x : action) := nth no_row (rows d) (row_number x).
Definition model_times (factor : R) : model R := {|
  states := size (options d);
  actions s := size (nth [::] (options d) s);
  reward s a := factor * real (pays (action_at s a));
  prob s a t := let r := row_of (action_at s a) in
    \sum_(m <- moves r | target m == t :> nat) real (weight m) / real (total r) |}.

(* Minimising is maximising the negated rewards. Values are those of the rewards as written. *)
Definition sense : R := if minimize d then -1 else 1.
Local Notation M := (model_times sense).
Local Notation gamma := (real (discount d)).
Local Notation V := (value (model_times 1) gamma).

Definition policy_of (p : choices) (s : state M) : nat := nth N0 p s.
(* After its end, a run stays at its last policy. *)
Definition policy_at (ps : seq choices) i := policy_of (nth (last [::] ps) ps i).

Definition is_run x ps (T := (size ps).-1) :=
  run M (howard_step M x) (policy_at ps) T /\ optimal M x (policy_at ps T).

(* Each step's next action, against every action of its state. *)
Definition has_signs x ps (signs : sign_table) :=
  forall i s a, (i < size ps)%N -> available M s a ->
  Num.sg (Q M x (policy_at ps i) s (policy_at ps i.+1 s) - Q M x (policy_at ps i) s a)
  = Num.sg (real (nth BigQ.zero (nth [::] (nth [::] signs i) s) a)).

Definition holds (c : claim) : Prop :=
  match c with
  | Optimal p => optimal M gamma (policy_of p)
  | NotOptimal p => policy M (policy_of p) /\ ~ optimal M gamma (policy_of p)
  | Values p low high =>
      policy M (policy_of p) /\ forall s : state M, entry low s <= V (policy_of p) s <= entry high s
  | OptimalValues low high =>
      exists2 best, optimal M gamma best &
        forall s : state M, entry low s <= V best s <= entry high s
  | Loss p low high =>
      policy M (policy_of p) /\ exists2 best, optimal M gamma best &
      let loss s := `|V best s - V (policy_of p) s| in
      (exists s, real low <= loss s) /\ (forall s, loss s <= real high)
  | Run ps => is_run gamma ps
  | SignsAbove high ps signs =>
      real high < 1 /\ forall x, real high < x < 1 -> has_signs x ps signs
  | SameRunAbove high ps signs =>
      real high < 1 /\ forall x, real high < x < 1 -> has_signs x ps signs /\ is_run x ps
  end.

(* No probability is negative, and the discount times each row's sum is below 1. *)
Definition well_posed := exists beta, discounted M gamma beta.
End Meaning.

Definition certified (d : problem) (c : claim) :=
  forall R : realFieldType, well_posed R d /\ holds R d c.

(* Whatever the hint, a claim that the checker accepts is true. *)
Definition checker_sound_statement (hint : Type) (check : problem -> claim -> hint -> bool) :=
  forall d c h, check d c h = true -> certified d c.
