(* Deciding that a polynomial keeps a given sign on an interval (a, 1), by Descartes's rule
   and bisection. A polynomial is the list of its coefficients, constant term first. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra ring.
From Certify Require Import CheckerStatements CheckerNumbers.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

Notation polynomial := (seq bigQ).

Section Program.
Local Open Scope bigQ_scope.
Implicit Types (f g : polynomial) (u v : bigQ).

Fixpoint plus f g :=
  match f, g with
  | a :: f', b :: g' => a + b :: plus f' g'
  | [::], _ => g
  | _, [::] => f
  end.
Definition negate f := map BigQ.opp f.
Definition minus f g := plus f (negate g).

(* f(1 + x) *)
Definition translate f := foldr (fun c g => plus (c :: g) g) [::] f.

(* k f(u x) *)
Fixpoint stretch u k f := if f is c :: f' then k * c :: stretch u (k * u) f' else [::].

(* A positive multiple of f(x / v), with no division. *)
Definition shrink v f := rev (stretch v 1 (rev f)).

(* f without the power of x that it contains. *)
Fixpoint strip f := if f is c :: f' then (if equal c 0 then strip f' else f) else [::].
Definition trim f := rev (strip (rev (strip f))).

(* f is positive on (0, 1) if f(1 / (1 + x)) (1 + x)^n has no negative coefficient. *)
Definition descartes f := let g := translate (rev f) in all (at_most 0) g && has (below 0) g.

(* `unsure` is the answer when the depth runs out. Only false is sound; true tells whether a
   refusal was for that reason. *)
Fixpoint bisect (unsure : bool) depth f :=
  if descartes f then true else
  let left := shrink (1 + 1) f in
  let right := translate left in
  if below 0 (head 0 right) then
    if depth is rest.+1 then (if bisect unsure rest left then bisect unsure rest right else false)
    else unsure
  else false.

(* The interval (1 - width / per, 1), and how often it may be halved. *)
Record attempt := Attempt { width : bigQ; per : bigQ; depth : nat }.

Definition covers high (a : attempt) :=
  [&& below 0 (width a), below 0 (per a) & at_most (1 - width a / per a) high].

Definition passes unsure g a := bisect unsure (depth a) (shrink (per a) (stretch (width a) 1 g)).

(* The rough attempt has short numbers, and settles most polynomials. *)
Definition positive_near_one unsure rough fine f :=
  let g := strip (stretch (- (1)) 1 (translate (trim f))) in
  if passes false g rough then true else passes unsure g fine.

Definition keeps_sign unsure rough fine sign f :=
  if below 0 sign then positive_near_one unsure rough fine f
  else if below sign 0 then positive_near_one unsure rough fine (negate f)
  else all (equal 0) f.
End Program.

Section Proofs.
Variable R : realFieldType.
Local Open Scope ring_scope.
Local Notation real := (real R).
Local Notation reals := (reals R).
Implicit Types (f g : polynomial) (x : R).

Fixpoint value_at f x : R := if f is c :: f' then real c + x * value_at f' x else 0.

Lemma value_plus f g x : value_at (plus f g) x = value_at f x + value_at g x.
Proof.
elim: f g => [|a f IH] [|b g] /=; rewrite ?add0r ?addr0 //.
by rewrite IH real_add; ring.
Qed.

Lemma value_negate f x : value_at (negate f) x = - value_at f x.
Proof. by elim: f => [|a f /= ->]; rewrite ?oppr0 // real_opp; ring. Qed.

Lemma value_minus f g x : value_at (minus f g) x = value_at f x - value_at g x.
Proof. by rewrite value_plus value_negate. Qed.

Lemma value_shifted k f x : value_at (ncons k 0%bigQ f) x = x ^+ k * value_at f x.
Proof. by elim: k => [|k /= ->]; rewrite ?mul1r // real_zero add0r exprS mulrA. Qed.

Lemma value_translate f x : value_at (translate f) x = value_at f (1 + x).
Proof.
elim: f => // c f IH; rewrite -[translate _]/(plus (c :: translate f) (translate f)).
by rewrite value_plus /= IH; ring.
Qed.

Lemma value_stretch u k f x : value_at (stretch u k f) x = real k * value_at f (real u * x).
Proof. by elim: f k => [|c f IH] k /=; rewrite ?mulr0 // IH !real_mul; ring. Qed.

Lemma value_rcons f c x : value_at (rcons f c) x = value_at f x + x ^+ size f * real c.
Proof. by elim: f => [|a f /= ->] /=; rewrite ?exprS ?expr0; ring. Qed.

Lemma sign_rev f x : 0 < x -> Num.sg (value_at (rev f) x) = Num.sg (value_at f x^-1).
Proof.
move=> x0; have : x * value_at (rev f) x = x ^+ size f * value_at f x^-1.
  elim: f => [|c f IH]; first by rewrite /= !mulr0.
  rewrite rev_cons value_rcons mulrDr IH size_rev /= exprS.
  by move: (value_at _ _) => y; field; apply: lt0r_neq0.
by move/(congr1 Num.sg); rewrite !sgrM sgrX (gtr0_sg x0) expr1n !mul1r.
Qed.

Lemma sign_shrink v f x : 0 < real v -> 0 < x ->
  Num.sg (value_at (shrink v f) x) = Num.sg (value_at f (x / real v)).
Proof.
move=> v0 x0; rewrite sign_rev // value_stretch real_one mul1r.
by rewrite (sign_rev _ (divr_gt0 v0 x0)) invf_div.
Qed.

Lemma sign_strip f x : 0 < x -> Num.sg (value_at (strip f) x) = Num.sg (value_at f x).
Proof.
move=> x0; elim: f => //= c f IH; rewrite !reals; case: eqP => // ->.
by rewrite IH add0r sgrM (gtr0_sg x0) mul1r.
Qed.

Lemma sign_trim f x : 0 < x -> Num.sg (value_at (trim f) x) = Num.sg (value_at f x).
Proof.
by move=> x0; rewrite sign_rev // sign_strip ?sign_rev ?invr_gt0 // invrK sign_strip.
Qed.

Lemma descartes_sound f x : descartes f -> 0 < x < 1 -> 0 < value_at f x.
Proof.
move=> /andP[none_negative some_positive] /andP[x0 x1].
have t0 : 0 < x^-1 - 1 by rewrite subr_gt0 invf_gt1.
rewrite -sgr_gt0 -[x]invrK -sign_rev ?invr_gt0 // sgr_gt0 -[x^-1](subrK 1) addrC -value_translate.
have not_negative g : all (at_most 0%bigQ) g -> 0 <= value_at g (x^-1 - 1).
  elim: g => //= c g IH /andP[]; rewrite !reals => c0 /IH g0.
  by rewrite addr_ge0 // mulr_ge0 // ltW.
elim: (translate _) none_negative some_positive => //= c g IH /andP[].
rewrite !reals => c0 g0 /orP[{}c0|/(IH g0) {}g0].
  by rewrite ltr_paddr // mulr_ge0 ?not_negative // ltW.
by rewrite ltr_paddl // mulr_gt0.
Qed.

Lemma bisect_sound k f x : bisect false k f -> 0 < x < 1 -> 0 < value_at f x.
Proof.
elim: k f x => [|k IH] f x /=; case: ifP => [/descartes_sound pass _|_]; try exact: pass.
  by case: ifP.
set left := shrink _ f; case: ifP => // middle; case: ifP => // /IH on_left /IH on_right.
case/andP=> x0 x1; have two : 0 < 1 + 1 :> R by rewrite addr_gt0 ?ltr01.
rewrite -sgr_gt0 -(mulfK (lt0r_neq0 two) x).
have := @sign_shrink (1 + 1)%bigQ f (x * (1 + 1)); rewrite !reals => <-; rewrite ?mulr_gt0 //.
rewrite sgr_gt0 -/left; case: (ltgtP (x * (1 + 1)) 1) => [low|high|->].
- by rewrite on_left // low mulr_gt0.
- rewrite -[x * _](subrK 1) addrC -value_translate on_right // subr_gt0 high.
  by rewrite ltr_subl_addr gtr_pmull.
- rewrite -[1](addr0) -value_translate; move: middle; rewrite !reals.
  by case: (translate left) => [|c g] /=; rewrite ?real_zero // mul0r addr0.
Qed.

Lemma passes_sound high a g x :
  covers high a -> passes false g a -> real high < x < 1 -> 0 < value_at g (1 - x).
Proof.
case/and3P; rewrite !reals => u0 v0 wide /bisect_sound pass /andP[low x1].
pose y := (1 - x) / (real (width a) / real (per a)).
have y0 : 0 < y by apply: divr_gt0 (divr_gt0 u0 v0); rewrite subr_gt0.
have y1 : y < 1.
  rewrite (ltr_pdivr_mulr _ _ (divr_gt0 u0 v0)) mul1r ltr_subl_addr addrC -ltr_subl_addr.
  exact: le_lt_trans low.
have := pass y; rewrite y0 y1 -sgr_gt0 sign_shrink // sgr_gt0 value_stretch real_one mul1r.
by rewrite (_ : _ * _ = 1 - x) => [->//|]; rewrite /y; field; rewrite !lt0r_neq0.
Qed.

Lemma keeps_sign_sound high rough fine sign f x :
  covers high rough -> covers high fine -> 0 <= real high -> real high < x < 1 ->
  keeps_sign false rough fine sign f -> Num.sg (value_at f x) = Num.sg (real sign).
Proof.
move=> wide_rough wide_fine high0 range; have /andP[/(le_lt_trans high0) x0 x1] := range.
have positive g : positive_near_one false rough fine g -> 0 < value_at g x.
  rewrite /positive_near_one; set h := strip _ => pass.
  have : 0 < value_at h (1 - x).
    by case: ifP pass => [pass _|_ pass]; apply: passes_sound pass range.
  rewrite -sgr_gt0 sign_strip ?subr_gt0 // value_stretch value_translate !reals.
  by rewrite mul1r mulN1r subKr sign_trim // sgr_gt0.
rewrite /keeps_sign !reals; case: ltgtP => [sign0 /positive|sign0 /positive|<-].
- by move=> f0; rewrite !gtr0_sg.
- by rewrite value_negate oppr_gt0 => f0; rewrite !ltr0_sg.
- move=> zero; congr Num.sg; elim: f zero => //= c f IH /andP[].
  by rewrite !reals => /eqP<- /IH->; rewrite mulr0 addr0.
Qed.
End Proofs.
