(* The roots below 1 of an integer polynomial keep away from 1.

   Write it as q * (X - 1)^z.  Then q(1) is an integer other than 0, and the
   coefficients of q are too small for q to change by 1 within 1/U of 1. *)
From mathcomp Require Import all_ssreflect all_algebra.
From mathcomp Require Import ring zify.
From Certify Require Import Multiplicity.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Definition distance (N H z : nat) := (N * N.+1 * 'C(N, z) * H)%N.

Lemma bin_mono_half N z Z : (z <= Z -> Z <= N./2 -> 'C(N, z) <= 'C(N, Z))%N.
Proof.
move/subnK <-; elim: (Z - z)%N => // d IH; rewrite addSn => half.
apply: leq_trans (IH (ltnW half)) _.
rewrite -(leq_pmul2l (ltn0Sn (d + z))) mul_bin_left leq_mul //; lia.
Qed.

Lemma distance_mono N H z Z :
  (z <= Z)%N -> (distance N H z <= distance N H (minn Z N./2))%N.
Proof.
move=> zZ; rewrite leq_mul // leq_mul //.
have [Nz|zN] := ltnP N z; first by rewrite bin_small.
have [low|high] := leqP z N./2; first by apply: bin_mono_half; lia.
by rewrite -(bin_sub zN); apply: bin_mono_half; lia.
Qed.

Lemma cofactor_coef H z (q : {poly int}) :
  (forall i, `|(q * ('X - 1) ^+ z)`_i| <= H%:Z) ->
  forall i, `|q`_i| <= ('C(i + z, z) * H)%N%:Z.
Proof.
elim: z q => [|z IH] q hq.
  by move=> i; have := hq i; rewrite mulr1 bin0 mul1n.
rewrite exprS mulrA in hq; have {IH hq} step := IH _ hq.
elim=> [|i IH]; [have := step 0%N | have := step i.+1].
  by rewrite mulrBr mulr1 coefB coefMX /= sub0r normrN !binn.
rewrite mulrBr mulr1 coefB coefMX /= [(i.+1 + z.+1)%N]addnS binS addSnnS.
by move: q`_i q`_i.+1 'C(_, z) 'C(_, z.+1) IH => x y u v; lia.
Qed.

Lemma cofactor_bounded N H z (p q : {poly int}) :
  bounded N H p -> p = q * ('X - 1) ^+ z -> bounded N ('C(N, z) * H) q.
Proof.
move=> [sp hp] Ep; rewrite {p}Ep in sp hp.
have [->|q0] := eqVneq q 0; first by split=> [|i]; rewrite ?size_poly0 ?coef0.
rewrite size_cofactor // in sp; split=> [|i]; first exact: leq_trans (leq_addl _ _) sp.
have [small|big] := ltnP i (size q); last by rewrite nth_default.
apply: le_trans (cofactor_coef hp i) _; rewrite lez_nat leq_mul // leq_bin2l //.
by rewrite -ltnS addnC -addnS (leq_trans _ sp) // leq_add2l.
Qed.

Section Distance.
Variable R : realFieldType.
Implicit Types (x y : R) (p q : {poly int}) (N H z U : nat).
Local Notation value p x := (map_poly intr p).[x].

Lemma near_one_ge0 U x : 1 - U%:R^-1 < x < 1 -> (0 < U)%N /\ 0 <= x.
Proof.
case/andP=> low high; have U0 : (0 < U)%N.
  by case: U low => //; rewrite invr0 subr0 => /(lt_trans high); rewrite ltxx.
split=> //; apply: le_trans (ltW low).
by rewrite subr_ge0 invf_le1 ?ler1n ?ltr0n.
Qed.

Lemma value_lipschitz N H q x : bounded N H q -> 0 <= x <= 1 ->
  `|value q 1 - value q x| <= (N * N.+1 * H)%:R * (1 - x).
Proof.
move=> [sq hq] /andP[x0 x1].
have power i : 1 - x ^+ i <= i%:R * (1 - x).
  elim: i => [|i IH]; first by rewrite subrr mul0r.
  rewrite (_ : 1 - _ = 1 - x + x * (1 - x ^+ i)); last by rewrite exprS; ring.
  rewrite mulrS mulrDl mul1r ler_add2l; apply: le_trans IH.
  by rewrite ler_pimull // subr_ge0 exprn_ile1.
have sm : (size (map_poly intr q : {poly R}) <= N.+1)%N.
  exact: leq_trans (size_poly _ _) sq.
rewrite !(horner_coef_wide _ sm) -sumrB; apply: le_trans (ler_norm_sum _ _ _) _.
apply: (@le_trans _ _ (\sum_(i < N.+1) H%:R * (N%:R * (1 - x)))); last first.
  by rewrite sumr_const card_ord le_eqVlt; apply/orP; left; apply/eqP; ring.
apply: ler_sum => i _; rewrite -mulrBr normrM expr1n; apply: ler_pmul => //.
  by rewrite coef_map /= -intr_norm -[H%:R]/(H%:~R) ler_int.
rewrite ger0_norm ?subr_ge0 ?exprn_ile1 //; apply: le_trans (power i) _.
by rewrite ler_wpmul2r ?subr_ge0 // ler_nat -ltnS.
Qed.

Theorem sign_near_one N H z p q x :
  bounded N H p -> p = q * ('X - 1) ^+ z -> q.[1] != 0 ->
  1 - (distance N H z)%:R^-1 < x < 1 ->
  Num.sg (value p x) = (-1) ^+ z * Num.sg (q.[1])%:~R.
Proof.
move=> Bp Ep q1 near; have [U0 x0] := near_one_ge0 near; case/andP: near => low x1.
rewrite Ep rmorphM rmorphX rmorphB rmorph1 /= map_polyX hornerM horner_exp.
rewrite hornerXsubC sgrM sgrX (@ltr0_sg _ (x - 1)) ?subr_lt0 // mulrC; congr (_ * _).
have : `|(q.[1])%:~R - value q x| < 1.
  rewrite -horner_map rmorph1.
  apply: le_lt_trans (value_lipschitz (cofactor_bounded Bp Ep) _) _; first by rewrite x0 ltW.
  by rewrite mulnA -ltr_pdivl_mull ?ltr0n // mulr1 ltr_subl_addr addrC -ltr_subl_addr.
rewrite distrC ltr_distl => /andP[above below].
case: (ltgtP q.[1] 0) q1 => // sign _.
  rewrite !ltr0_sg ?ltrz0 //; apply: lt_le_trans below _.
  by rewrite -(intrD _ _ 1) lerz0 lez_addr1.
rewrite !gtr0_sg ?ltr0z //; apply: le_lt_trans above.
by rewrite subr_ge0 ler1z.
Qed.

Theorem root_distance N H z p q x :
  bounded N H p -> p = q * ('X - 1) ^+ z -> q.[1] != 0 ->
  x < 1 -> root (map_poly intr p) x -> x <= 1 - (distance N H z)%:R^-1.
Proof.
move=> Bp Ep q1 x1; apply: contraTT; rewrite -ltNge => low.
rewrite /root -sgr_eq0 (sign_near_one Bp Ep q1) ?low //.
by rewrite mulf_neq0 ?signr_eq0 // sgr_eq0 intr_eq0.
Qed.

(* One U serves a polynomial as soon as it serves the multiplicity of its root 1. *)
Lemma one_sign N H U p : p != 0 -> bounded N H p ->
  (forall z q, p = q * ('X - 1) ^+ z -> (distance N H z <= U)%N) ->
  exists2 s : R, s != 0 & forall x, 1 - U%:R^-1 < x < 1 -> Num.sg (value p x) = s.
Proof.
move=> p0 Bp serves; have [z [q]] := multiplicity_XsubC p 1; rewrite p0 /= => q1 Ep.
exists ((-1) ^+ z * Num.sg (q.[1])%:~R).
  by rewrite mulf_neq0 ?signr_eq0 // sgr_eq0 intr_eq0.
move=> x near; have [U0 x0] := near_one_ge0 near; case/andP: near => low x1.
have H0 : (0 < H)%N.
  by move: (Bp.2 (size p).-1) p0; rewrite -lead_coef_eq0 /lead_coef; move: p`_ _; lia.
have zN := multiplicity_le_degree p0 Bp.1 Ep.
have [N0|N0] := posnP N.
  have z0 : z = 0%N by lia.
  move: Bp.1; rewrite N0 Ep z0 !mulr1 mul1r => /size1_polyC->.
  by rewrite map_polyC !hornerC.
apply: (sign_near_one Bp Ep q1); rewrite x1 andbT; apply: le_lt_trans low.
rewrite ler_add2l ler_opp2 lef_pinv ?posrE ?ltr0n ?ler_nat //; first exact: serves Ep.
by rewrite !muln_gt0 N0 bin_gt0 zN.
Qed.

Section Uniform.
Variables (N H U : nat) (p : {poly int}).
Hypothesis Bp : bounded N H p.
Hypothesis serves : forall z, possible N H z -> (distance N H z <= U)%N.

Let uniform : p != 0 ->
  exists2 s : R, s != 0 & forall x, 1 - U%:R^-1 < x < 1 -> Num.sg (value p x) = s.
Proof.
move=> p0; apply: (one_sign p0 Bp) => z q Ep.
exact: serves (multiplicity_possible p0 Bp Ep).
Qed.

Corollary sign_constant x y : 1 - U%:R^-1 < x < 1 -> 1 - U%:R^-1 < y < 1 ->
  Num.sg (value p x) = Num.sg (value p y).
Proof.
have [->|/uniform[s _ sign]] := eqVneq p 0; first by rewrite rmorph0 !horner0.
by move=> /sign-> /sign->.
Qed.

Corollary no_root_near_one x : 1 - U%:R^-1 < x < 1 -> p != 0 -> value p x != 0.
Proof. by move=> near /uniform[s s0 sign]; rewrite -sgr_eq0 sign. Qed.

End Uniform.
End Distance.
