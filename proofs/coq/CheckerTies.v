(* Exact ties, which no interval can show. Each state has an exact value, or the unknown value of
   the state that leads its block. An action's advantage is then a linear form in the unknowns. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra zify.
From Certify Require Import Statements Values CheckerStatements CheckerNumbers CheckerValues.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

(* An exact value is that of the rewards to be maximised. *)
Inductive block := Leader | LedBy (leader : N) | Exactly (worth : bigQ).

(* Keys and coefficients. The key 0 is the constant term, and s + 1 is the unknown of state s. *)
Notation form := (seq (N * bigQ)).

Definition sum_of (f : form) := foldr (fun term sum => BigQ.red (term.2 + sum)%bigQ) BigQ.zero f.

(* Do the coefficients of each key cancel? Terms are sorted by the bits of their keys. *)
Fixpoint cancels bits (f : form) :=
  if f is (key, _) :: _ then
    if all (fun term => N.eqb term.1 key) f then equal (sum_of f) BigQ.zero
    else if bits is bit.+1 then
      let set_bit (term : N * bigQ) := N.testbit_nat term.1 bit in
      cancels bit (filter set_bit f) && cancels bit (filter (predC set_bit) f)
    else false
  else true.

Definition vanishes (f : form) := cancels (N.size_nat (foldr (fun term => N.max term.1) N0 f)) f.
Definition agree (f g : form) := vanishes (f ++ [seq (term.1, BigQ.opp term.2) | term <- g]).

Section Program.
Variables (d : problem) (block_of : N -> block) (row : N -> row) (own : N -> action).

Definition term_for t (factor : bigQ) :=
  match block_of t with
  | Leader => (N.succ t, factor)
  | LedBy leader => (N.succ leader, factor)
  | Exactly worth => (N0, factor * worth)%bigQ
  end.

Definition advantage s x : form :=
  let r := row (row_number x) in
  (N0, signed d (pays x)) :: term_for s (BigQ.opp BigQ.one) ::
  [seq term_for (target m) (discount d * (weight m / total r))%bigQ | m <- moves r].

Definition valid_block n s :=
  match block_of s with
  | Leader => true
  | Exactly _ => vanishes (advantage s (own s))
  | LedBy leader =>
      if block_of leader is Leader then
        let f := advantage s (own s) in
        N.ltb leader n && (if agree f (advantage leader (own leader)) then true else vanishes f)
      else false
  end.

Definition ties s x :=
  if N.eqb (row_number x) (row_number (own s)) && equal (pays x) (pays (own s)) then true else
  let f := advantage s x in
  if agree f (advantage s (own s)) then true
  else if vanishes f then true
  else if block_of s is LedBy leader then agree f (advantage leader (own leader)) else false.
End Program.

Section Forms.
Variables (R : realFieldType) (y : nat -> R).
Local Open Scope ring_scope.

Definition form_value (f : form) := \sum_(term <- f) real R term.2 * y term.1.

Lemma cancels_sound bits f : cancels bits f -> form_value f = 0.
Proof.
have one_key key g :
  all (fun term => N.eqb term.1 key) g -> equal (sum_of g) BigQ.zero -> form_value g = 0.
  rewrite (equalE R) real_zero => same /eqP zero; rewrite -(mul0r (y key)) -zero /form_value.
  elim: g same {zero} => [|term g IH /andP[]]; first by rewrite big_nil real_zero mul0r.
  by rewrite N_eqbE big_cons => /eqP-> /IH->; rewrite [sum_of (_ :: _)]/= real_red real_add mulrDl.
elim: bits f => [|bit IH] f; case whole: f => [|[key c] rest]; try by rewrite /form_value big_nil.
  by rewrite /cancels -whole; case: ifP => //; apply: one_key.
rewrite /cancels -/cancels -whole; case: ifP => [|_ /andP[/IH + /IH]]; first exact: one_key.
rewrite /form_value !big_filter => set clear.
by rewrite (bigID (fun term => N.testbit_nat term.1 bit)) /= set clear addr0.
Qed.

Lemma agree_sound f g : agree f g -> form_value f = form_value g.
Proof.
move/cancels_sound; rewrite /form_value big_cat big_map /=.
under [X in _ + X]eq_bigr do rewrite real_opp mulNr.
by rewrite sumrN => /subr0_eq.
Qed.
End Forms.

(* Replace each successor's value by an average of unknowns plus a constant: the policy's
   equations are those of another discounted model, and so they have a solution. *)
Lemma lumped_solution (R : realFieldType) (M : model R) gamma beta p
    (c : state M -> R) (w : state M -> state M -> R) :
  discounted M gamma beta -> policy M p ->
  (forall u t, 0 <= w u t)%R -> (forall u, \sum_t w u t <= 1)%R ->
  exists x, forall s, x s = backup M gamma (fun u => c u + \sum_t w u t * x t)%R s (p s).
Proof.
move=> [gamma0 range prob0 sums] pol w0 w1.
pose L := Model (actions M) (backup M gamma c) (fun s a t => \sum_u prob M s a u * w u t)%R.
have disc : discounted L gamma beta.
  split=> // [s a t sa|s a sa] /=.
    by apply: sumr_ge0 => u _; apply: mulr_ge0 (prob0 _ _ _ sa) (w0 _ _).
  apply: le_trans (sums s a sa); rewrite ler_wpmul2l // exchange_big; apply: ler_sum => u _.
  by rewrite -mulr_sumr; apply: ler_pimulr (prob0 _ _ _ sa) (w1 u).
exists (value L gamma p) => s; rewrite (bellman disc) // /Q; move: (value L gamma p) => x.
rewrite /backup /= /backup -addrA -mulrDr; congr (_ + _ * _)%R.
under [X in (_ + X)%R]eq_bigr do rewrite mulr_suml.
rewrite exchange_big -big_split; apply: eq_bigr => u _ /=; rewrite mulrDr mulr_sumr.
by under eq_bigr do rewrite -mulrA.
Qed.

Section Proofs.
Variables (R : realFieldType) (d : problem).
Variables (block_of : N -> block) (row : N -> row) (own : N -> action).
Local Open Scope ring_scope.
Local Notation real := (real R).
Local Notation M := (model_times d (sense R d)).
Local Notation gamma := (real (discount d)).
Local Notation advantage := (advantage d block_of row).
Variable p : state M -> nat.
Implicit Types (s : state M) (x : state M -> R).
Hypotheses (posed : valid d) (pol : policy M p).
Hypothesis rowE : forall i, row i = nth no_row (rows d) i.
Hypothesis ownE : forall s, own (bin_of_nat s) = action_at d s (p s).
Hypothesis blocks :
  forall s, valid_block d block_of row own (bin_of_nat (size (options d))) (bin_of_nat s).

Let unknowns x k : R := if k is j.+1 then \sum_(t : state M) (j == t)%:R * x t else 1.
Let lift x (t : nat) :=
  match block_of (bin_of_nat t) with
  | Leader => unknowns x t.+1
  | LedBy leader => unknowns x leader.+1
  | Exactly worth => real worth
  end.

Let unknownsE x s : unknowns x s.+1 = x s.
Proof.
rewrite /= (bigD1 s) //= eqxx mul1r big1 ?addr0 // => t other.
by rewrite eq_sym (negPf (other : t != s :> nat)) mul0r.
Qed.

Let term_value x t factor (term := term_for block_of t factor) :
  real term.2 * unknowns x term.1 = real factor * lift x t.
Proof.
have succE i : N.succ i = i.+1 :> nat by lia.
rewrite /term /term_for /lift nat_of_binK.
by case: block_of => [|leader|worth]; rewrite [(_, _).1]/= ?succE // mulr1 real_mul.
Qed.

Let advantageE x s a : form_value (unknowns x) (advantage (bin_of_nat s) (action_at d s a))
  = backup M gamma (fun t => lift x t) s a - lift x s.
Proof.
rewrite /form_value !big_cons big_map term_value real_opp real_one mulN1r bin_of_natK.
rewrite mulr1 signedE [- _ + _]addrC addrA; congr (_ + _ - _).
rewrite -(row_sum posed (lift x)) mulr_sumr rowE; apply: eq_bigr => m _.
by rewrite term_value real_mul real_div -mulrA.
Qed.

Let solution : exists x, forall s, lift x s = backup M gamma (fun t => lift x t) s (p s).
Proof.
pose c s := if block_of (bin_of_nat s) is Exactly worth then real worth else 0.
pose w s (t : state M) : R := match block_of (bin_of_nat s) with
  | Leader => (s == t :> nat)%:R | LedBy leader => (leader == t :> nat)%:R | Exactly _ => 0 end.
have at_most_one (j : nat) : \sum_(t : state M) (j == t)%:R <= 1 :> R.
  have [inside|outside] := ltnP j (size (options d)).
    have := unknownsE (fun=> 1) (Ordinal inside); rewrite /=.
    by under eq_bigr do rewrite mulr1; move=> ->.
  by rewrite big1 ?ler01 // => t _; rewrite gtn_eqF // (leq_trans (ltn_ord t)).
have [s t|s|x solved] := @lumped_solution R M _ _ p c w (valid_discounted R posed) pol.
- by rewrite /w; case: block_of => *; rewrite ?ler0n.
- by rewrite /w; case: block_of => *; rewrite ?at_most_one // big1 ?ler01.
have leads s :
  block_of (bin_of_nat s) = Leader -> lift x s = backup M gamma (fun t => lift x t) s (p s).
  rewrite {1}/lift => ->; rewrite unknownsE solved; apply: backup_ext => u.
  rewrite /c /w /lift; case: block_of => [|?|?]; rewrite ?add0r //.
  by rewrite big1 ?addr0 // => t _; rewrite mul0r.
exists x => s; have := blocks s; rewrite /valid_block ownE.
have zero : vanishes (advantage (bin_of_nat s) (action_at d s (p s))) ->
    lift x s = backup M gamma (fun t => lift x t) s (p s).
  by move/(cancels_sound (unknowns x)); rewrite advantageE => /subr0_eq.
case kind: (block_of _) => [|leader|//]; first by move=> _; apply: leads.
case kind': (block_of leader) => // /andP[]; rewrite N_ltbE => inside.
case: ifP => // /(agree_sound (unknowns x)) + _; rewrite -[leader]nat_of_binK in kind' *.
rewrite (ownE (Ordinal inside)) advantageE (advantageE x (Ordinal inside)).
by rewrite -(leads (Ordinal inside)) // subrr => /subr0_eq.
Qed.

Let lifted : exists x, (fun s => lift x s) =1 value M gamma p.
Proof.
by have [x solved] := solution; exists x; apply: (value_unique (valid_discounted R posed)).
Qed.

Lemma exactly_sound s worth :
  block_of (bin_of_nat s) = Exactly worth -> value M gamma p s = real worth.
Proof. by have [x <-] := lifted; rewrite /lift => ->. Qed.

Lemma ties_sound s a : ties d block_of row own (bin_of_nat s) (action_at d s a) ->
  Q M gamma p s a = value M gamma p s.
Proof.
have disc := valid_discounted R posed; have [x is_value] := lifted.
have gain (t : state M) b : form_value (unknowns x) (advantage (bin_of_nat t) (action_at d t b))
    = Q M gamma p t b - value M gamma p t.
  by rewrite advantageE is_value (backup_ext _ _ _ is_value).
have like (t : state M) :
    agree (advantage (bin_of_nat s) (action_at d s a))
      (advantage (bin_of_nat t) (own (bin_of_nat t))) ->
    Q M gamma p s a = value M gamma p s.
  by move/(agree_sound (unknowns x)); rewrite ownE !gain -(bellman disc) // subrr => /subr0_eq.
rewrite /ties; case: ifP => [/andP[] + + _|_].
  rewrite N_eqbE (equalE R) ownE (bellman disc) // /Q /backup /= /row_of.
  by move=> /eqP-> /eqP->.
case: ifP => [/like //|_]; case: ifP => [/(cancels_sound (unknowns x))|_].
  by rewrite gain => /subr0_eq.
have := blocks s; rewrite /valid_block; case: (block_of _) => // leader.
case: (block_of leader) => // /andP[]; rewrite N_ltbE => inside _.
by rewrite -[leader]nat_of_binK; apply: (like (Ordinal inside)).
Qed.
End Proofs.
