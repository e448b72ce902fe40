(* The checker's arithmetic and tables, and what they compute in an ordered field. *)
From Coq Require FMapPositive.
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra ssrZ ring zify.
From Certify Require Import CheckerStatements.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

Definition at_most (x y : bigQ) := if BigQ.compare x y is Gt then false else true.
Definition below (x y : bigQ) := if BigQ.compare x y is Lt then true else false.
Definition equal (x y : bigQ) := if BigQ.compare x y is Eq then true else false.

Section Arithmetic.
Variable R : realFieldType.
Local Open Scope ring_scope.
Local Notation real := (real R).

Let of_Z (z : Z) : R := (int_of_Z z)%:~R.
Let of_Q (q : QArith_base.Q) := of_Z (Qnum q) / of_Z (Zpos (Qden q)).

Let of_ZD x y : of_Z (Z.add x y) = of_Z x + of_Z y.
Proof. by rewrite /of_Z -rmorphD; congr _%:~R; lia. Qed.

Let of_ZM x y : of_Z (Z.mul x y) = of_Z x * of_Z y.
Proof. by rewrite /of_Z -rmorphM; congr _%:~R; lia. Qed.

Let of_Z_gt0 p : 0 < of_Z (Zpos p).
Proof. by rewrite ltr0z; lia. Qed.

Let of_Z_neq0 p : of_Z (Zpos p) != 0.
Proof. exact: lt0r_neq0. Qed.

Let of_Q_le x y : (of_Q x <= of_Q y) = Qle_bool x y.
Proof.
rewrite ler_pdivr_mulr // mulrAC ler_pdivl_mulr // -!of_ZM ler_int /Qle_bool.
by move: (Z.mul _ _) (Z.mul _ _) => u v; lia.
Qed.

Let of_Q_eq x y : Qeq x y -> of_Q x = of_Q y.
Proof. by rewrite /Qeq => xy; apply/eqP; rewrite eqr_div // -!of_ZM xy. Qed.

Let realE x : real x = of_Q (BigQ.to_Q x).
Proof. by []. Qed.

Lemma real_zero : real 0%bigQ = 0.
Proof. exact: mul0r. Qed.

Lemma real_one : real 1%bigQ = 1.
Proof. exact: divr1. Qed.

Lemma real_add x y : real (x + y)%bigQ = real x + real y.
Proof.
rewrite !realE (of_Q_eq (BigQ.spec_add x y)) /of_Q addf_div //.
by rewrite -!of_ZM -of_ZD.
Qed.

Lemma real_mul x y : real (x * y)%bigQ = real x * real y.
Proof. by rewrite !realE (of_Q_eq (BigQ.spec_mul x y)) /of_Q mulf_div -!of_ZM. Qed.

Lemma real_opp x : real (- x)%bigQ = - real x.
Proof.
apply/eqP; rewrite -addr_eq0 -real_add -real_zero !realE; apply/eqP/of_Q_eq.
by rewrite BigQ.spec_add BigQ.spec_opp Qplus_comm Qplus_opp_r.
Qed.

Lemma real_sub x y : real (x - y)%bigQ = real x - real y.
Proof. by rewrite -real_opp -real_add. Qed.

Lemma real_red x : real (BigQ.red x) = real x.
Proof. exact/of_Q_eq/BigQ.spec_red. Qed.

Lemma real_inv x : real (BigQ.inv x) = (real x)^-1.
Proof.
rewrite !realE (of_Q_eq (BigQ.spec_inv x)) /of_Q invf_div.
have neg p : of_Z (Zneg p) = - of_Z (Zpos p) by rewrite /of_Z -rmorphN; congr _%:~R; lia.
case: (BigQ.to_Q x) => -[|p|p] q //=; first by rewrite invr0 mulr0 mul0r.
by rewrite !neg invrN mulrN mulNr.
Qed.

Lemma real_div x y : real (x / y)%bigQ = real x / real y.
Proof. by rewrite -real_inv -real_mul. Qed.

Lemma at_mostE x y : at_most x y = (real x <= real y).
Proof. by rewrite !realE of_Q_le /at_most BigQ.spec_compare. Qed.

Lemma belowE x y : below x y = (real x < real y).
Proof.
rewrite ltNge -at_mostE /below /at_most !BigQ.spec_compare -Qcompare_antisym.
by case: Qcompare.
Qed.

Lemma equalE x y : equal x y = (real x == real y).
Proof.
by rewrite eq_le [real y <= _]leNgt -belowE -at_mostE /equal /below /at_most; case: BigQ.compare.
Qed.

Definition reals :=
  (equalE, belowE, at_mostE, real_div, real_sub, real_add, real_mul, real_opp, real_one, real_zero).
End Arithmetic.

(* The proofs use only the lemmas above. This does not hinder vm_compute. *)
Global Opaque BigQ.add BigQ.sub BigQ.mul BigQ.div BigQ.opp BigQ.red.
Global Opaque at_most below equal real.

Section Lists.
Variable A : Type.
Import FMapPositive.

Fixpoint fill (key : positive) (xs : seq A) : PositiveMap.t A :=
  if xs is x :: rest then PositiveMap.add key x (fill (Pos.succ key) rest)
  else PositiveMap.empty A.

(* `nth`, in logarithmic time once the first two arguments are given. *)
Definition table (default : A) (xs : seq A) : N -> A :=
  let tree := fill 1 xs in
  fun i => if PositiveMap.find (N.succ_pos i) tree is Some x then x else default.

Lemma tableE default xs i : table default xs i = nth default xs i.
Proof.
rewrite /table; have : Pos.to_nat (N.succ_pos i) = Pos.to_nat 1 + i.
  by have := N.succ_pos_spec i; lia.
elim: xs (N.succ_pos i) 1%positive (i : nat) => [|x xs IH] k key j E /=.
  by rewrite PositiveMap.gempty nth_nil.
case: j E => [|j] E; first by rewrite (_ : k = key) ?PositiveMap.gss //; lia.
by rewrite PositiveMap.gso ?(IH _ _ j) //; lia.
Qed.

Fixpoint all_from (i : N) (test : N -> A -> bool) (xs : seq A) :=
  if xs is x :: rest then (if test i x then all_from (N.succ i) test rest else false) else true.

(* `all`, with each entry's number. *)
Definition every := all_from 0.

Lemma everyP default (test : N -> A -> bool) xs :
  reflect (forall i : 'I_(size xs), test (bin_of_nat i) (nth default xs i)) (every test xs).
Proof.
have -> : every test xs = all (fun i => test (bin_of_nat i) (nth default xs i)) (iota 0 (size xs)).
  rewrite /every -[N0]/(bin_of_nat 0) -[X in all X]/(fun i => test (bin_of_nat (0 + i)) _) /=.
  rewrite -[N0]/(bin_of_nat 0); elim: xs {1 2}0 => //= x xs IH k.
  have -> : N.succ (bin_of_nat k) = bin_of_nat k.+1 by lia.
  rewrite IH addn0 (iotaDl 1 0) all_map; congr (_ && _).
  by apply: eq_all => i /=; rewrite addnA addn1.
apply: (iffP allP) => [pass i|pass i]; first by apply: pass; rewrite mem_iota /=.
by rewrite mem_iota => /= small; apply: (pass (Ordinal small)).
Qed.

Lemma all_nth_default (default : A) test xs i : all test (default :: xs) -> test (nth default xs i).
Proof. by case/andP=> pass; elim: xs i => [|x xs IH] [|i] //= /andP[// _]; apply: IH. Qed.

Lemma nth_map_default B (f : A -> B) default xs i :
  nth (f default) (map f xs) i = f (nth default xs i).
Proof. by elim: xs i => [|x xs IH] [|i] /=. Qed.
End Lists.

Lemma N_eqbE (i j : N) : N.eqb i j = (i == j :> nat).
Proof. by lia. Qed.

Lemma N_ltbE (i : N) n : N.ltb i (bin_of_nat n) = (i < n).
Proof. by lia. Qed.

Global Opaque table.
