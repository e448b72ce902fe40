(* The multiplicity z of the root 1 of an integer polynomial of degree at most
   N and height at most H: two exact inequalities, and z^2 = O(N (1 + log H)). *)
From mathcomp Require Import all_ssreflect all_algebra.
From mathcomp Require Import ring zify.
From Certify Require Import Hahn.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Definition bounded (N H : nat) (p : {poly int}) :=
  (size p <= N.+1)%N /\ forall i, `|p`_i| <= H%:Z.

Lemma size_cofactor (R : idomainType) z (q : {poly R}) :
  q != 0 -> size (q * ('X - 1) ^+ z) = (z + size q)%N.
Proof.
move=> q0; rewrite size_mul ?expf_neq0 ?polyXsubC_eq0 //.
by rewrite size_exp_XsubC addnS addnC.
Qed.

Lemma multiplicity_le_degree (R : idomainType) N z (p q : {poly R}) :
  p != 0 -> (size p <= N.+1)%N -> p = q * ('X - 1) ^+ z -> (z <= N)%N.
Proof.
move=> + + Ep; rewrite Ep mulf_eq0 negb_or => /andP[q0 _].
by rewrite size_cofactor //; move: q0; rewrite -size_poly_gt0; move: (size q); lia.
Qed.

Section Inequalities.
Variable R : realFieldType.
Implicit Types (p q : {poly R}) (N z : nat).
Local Notation fac := (fac R).

(* N!^2 / ((N - z)! (N + z)!) *)
Definition central_ratio N z : R := 'C(2 * N, N + z)%:R / 'C(2 * N, N)%:R.

Definition weighted_tail N z : R :=
  let w := (z * (z + 2))%:R in
  ((N + 1)%:R * (N + 2)%:R + N%:R * w + w * (w + 3%:R) / 2%:R)
  * fac N ^+ 2 / (fac (N - z) * fac (N + z + 2)).

Lemma central_ratioE N z : (z <= N)%N ->
  central_ratio N z = fac N ^+ 2 / (fac (N - z) * fac (N + z)).
Proof.
move=> zN; have E : (2 * N = N - z + (N + z))%N by lia.
rewrite /central_ratio {1}E bin_fac -E mul2n -addnn bin_fac.
by field; rewrite !fac_neq0.
Qed.

Let telescope_tail (t T : nat -> R) N z :
  T N = t N -> (forall k d, N = (k + d.+1)%N -> T k = t k + T k.+1) ->
  (z <= N)%N -> \sum_(z <= k < N.+1) t k = T z.
Proof.
move=> last step /subnKC; move: (N - z)%N => d; elim: d z => [|d IH] z E.
  by rewrite addn0 in E; rewrite E big_nat1.
by rewrite big_ltn ?IH -?(step z d) //; lia.
Qed.

Let sum_plain N z : (z <= N)%N ->
  \sum_(z <= k < N.+1) hahn_term R N 0 k = central_ratio N z.
Proof.
apply: telescope_tail => [|k d E]; rewrite !central_ratioE /hahn_term; try lia.
  rewrite !addn0 [(N + N + 1)%N]addn1 facS.
  by field; rewrite -?natrD !fac_neq0 natr1_neq0.
have -> : (N - k = d.+1)%N by lia.
have -> : (N - k.+1 = d)%N by lia.
rewrite !addn0 [(N + k + 1)%N]addn1 [(N + k.+1)%N]addnS !facS.
have -> : (N + k)%:R = (2 * k + d + 1)%:R :> R by congr _%:R; lia.
by field; rewrite !fac_neq0 -?natrM -?natrD -?(natrD _ _ 1) !pnatr_eq0; lia.
Qed.

Let sum_weighted N z : (z <= N)%N ->
  \sum_(z <= k < N.+1) hahn_term R N 2 k = 2%:R * weighted_tail N z.
Proof.
apply: (@telescope_tail _ (fun z => _ * weighted_tail N z)) => [|k d E].
  rewrite /weighted_tail /hahn_term [(N + N + 2 + 1)%N]addn1 [in fac (N + 2)]addn2 !facS.
  by field; rewrite !fac_neq0 -?natrD natr1_neq0.
rewrite /weighted_tail /hahn_term.
have -> : (N - k = d.+1)%N by lia.
have -> : (N - k.+1 = d)%N by lia.
have -> : (N + k.+1 + 2 = N + k + 2 + 1)%N by lia.
rewrite [(N + k + 2 + 1)%N]addn1 [in fac (k + 2)]addn2 !facS.
move: (fac N) (fac (N + k + 2)) (fac_neq0 R (N + k + 2)) => x y y0; rewrite E.
by field; rewrite y0 !fac_neq0 -?(natrD _ 1) -?natrD -?(natrD _ _ 1) !pnatr_eq0; lia.
Qed.

Let hahn_bound a N z p q : p != 0 -> (size p <= N.+1)%N -> p = q * ('X - 1) ^+ z ->
  p`_0 ^+ 2 <= (\sum_(z <= k < N.+1) hahn_term R N a k)
               * \sum_(j < N.+1) p`_j ^+ 2 * (fac j / fac (j + a)).
Proof.
move=> p0 sp Ep; apply: (@hahn_inequality _ _ _ _ _ ((-1) ^+ z * q)).
  by rewrite Ep mulrA -exprMn mulrN1 opprB mulrC.
rewrite size_Msign -size_cofactor -?Ep //.
by apply: contraNneq p0 => q0; rewrite Ep q0 mul0r.
Qed.

Theorem multiplicity_plain N z p q :
  p != 0 -> (size p <= N.+1)%N -> p = q * ('X - 1) ^+ z ->
  p`_0 ^+ 2 * 'C(2 * N, N)%:R <= (\sum_(j < N.+1) p`_j ^+ 2) * 'C(2 * N, N + z)%:R.
Proof.
move=> p0 sp Ep; rewrite -ler_pdivl_mulr ?ltr0n ?bin_gt0 ?leq_pmull //.
apply: le_trans (hahn_bound 0 p0 sp Ep) _.
rewrite sum_plain ?(multiplicity_le_degree p0 sp Ep) // mulrC mulrA.
by under eq_bigr do rewrite addn0 divff ?fac_neq0 // mulr1.
Qed.

Theorem multiplicity_weighted N z p q :
  p != 0 -> (size p <= N.+1)%N -> p = q * ('X - 1) ^+ z ->
  p`_0 ^+ 2 <= weighted_tail N z * \sum_(j < N.+1) p`_j ^+ 2 / 'C(j + 2, 2)%:R.
Proof.
move=> p0 sp Ep; apply: le_trans (hahn_bound 2 p0 sp Ep) _.
rewrite sum_weighted ?(multiplicity_le_degree p0 sp Ep) // !mulr_sumr.
apply: ler_sum => j _; rewrite bin_fac -[fac 2]/(2%:R) le_eqVlt.
by apply/orP; left; apply/eqP; field; rewrite !fac_neq0.
Qed.

Lemma sum_weights n : \sum_(j < n) 'C(j + 2, 2)%:R^-1 = 2%:R - 2%:R / (n%:R + 1) :> R.
Proof.
elim: n => [|n IH]; first by rewrite big_ord0 add0r divr1 subrr.
rewrite big_ord_recr /= IH bin_fac -[fac 2]/(2%:R) addn2 !facS.
by field; rewrite fac_neq0 -?(natrD _ 1) !natr1_neq0.
Qed.

Lemma weighted_tail_ge0 N z : 0 <= weighted_tail N z.
Proof.
by do ![exact: ler0n | apply: divr_ge0 | apply: mulr_ge0 | apply: addr_ge0].
Qed.

End Inequalities.

(* Dividing by a power of X changes neither the bounds nor the multiplicity. *)
Lemma divide_out_X N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  exists2 p', bounded N H p' /\ p'`_0 != 0 & exists q', p' = q' * ('X - 1) ^+ z.
Proof.
move=> p0 [sp hp] Ep.
have q0 : q != 0 by apply: contraNneq p0 => q0; rewrite Ep q0 mul0r.
have [k [r]] := multiplicity_XsubC q 0; rewrite q0 subr0 /= => r0 Eq.
have Ec i : (r * ('X - 1) ^+ z)`_i = p`_(i + k).
  by rewrite Ep Eq mulrAC coefMXn ltnNge leq_addl addnK.
exists (r * ('X - 1) ^+ z); last by exists r.
split; last first.
  rewrite -horner_coef0 hornerM horner_exp hornerXsubC.
  by rewrite mulf_neq0 ?expf_neq0.
split=> [|i]; last by rewrite Ec.
apply/leq_sizeP => i Ni; rewrite Ec nth_default //.
by rewrite (leq_trans sp) // (leq_trans Ni) ?leq_addr.
Qed.

Lemma rational_witness N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  exists f g : {poly rat}, [/\ f != 0, (size f <= N.+1)%N, f = g * ('X - 1) ^+ z,
    1 <= f`_0 ^+ 2 & forall i, f`_i ^+ 2 <= H%:R ^+ 2].
Proof.
move=> p0 Bp Ep; have [f [[sf hf] f0] [g Ef]] := divide_out_X p0 Bp Ep.
have sz : size (map_poly intr f : {poly rat}) = size f.
  by apply: size_map_inj_poly => //; exact: intr_inj.
exists (map_poly intr f), (map_poly intr g); split.
- by rewrite -size_poly_eq0 sz size_poly_eq0; apply: contraNneq f0 => ->; rewrite coef0.
- by rewrite sz.
- by rewrite Ef rmorphM rmorphX rmorphB rmorph1 /= map_polyX.
- by rewrite coef_map /= -rmorphX ler1z; move: f`_0 f0 => x; nia.
- move=> i; rewrite coef_map /= -[H%:R]/(H%:~R) -!rmorphX ler_int.
  by move: f`_i (hf i) => x; nia.
Qed.

(* The two tests that define the bound Z(N, H) on the multiplicity. *)
Theorem multiplicity_plain_height N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  ('C(2 * N, N) <= (1 + N * H ^ 2) * 'C(2 * N, N + z))%N.
Proof.
move=> p0 Bp Ep; have [f [g [f0 sf Ef f1 hf]]] := rational_witness p0 Bp Ep.
rewrite -(ler_nat [numDomainType of rat]) -(ler_pmul2l (lt_le_trans ltr01 f1)).
apply: le_trans (multiplicity_plain f0 sf Ef) _.
rewrite natrM [X in _ <= X]mulrA ler_wpmul2r ?ler0n // big_ord_recl natrD mulrDr mulr1.
rewrite ler_add2l; apply: le_trans (ler_pemull (ler0n _ _) f1).
apply: le_trans (ler_sum _ (fun i _ => hf _)) _.
by rewrite sumr_const card_ord natrM natrX mulr_natl.
Qed.

Theorem multiplicity_weighted_height N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  1 <= 2%:R * H%:R ^+ 2 * weighted_tail [realFieldType of rat] N z.
Proof.
move=> p0 Bp Ep; have [f [g [f0 sf Ef f1 hf]]] := rational_witness p0 Bp Ep.
apply: le_trans f1 (le_trans (multiplicity_weighted f0 sf Ef) _).
rewrite [X in _ <= X]mulrC; apply: ler_wpmul2l; first exact: weighted_tail_ge0.
apply: (@le_trans _ _ (\sum_(j < N.+1) H%:R ^+ 2 * 'C(j + 2, 2)%:R^-1)).
  by apply: ler_sum => j _; rewrite ler_wpmul2r ?invr_ge0 ?ler0n.
rewrite -mulr_sumr sum_weights mulrC ler_wpmul2r ?sqr_ge0 //.
by rewrite ger_addl oppr_le0 divr_ge0 ?addr_ge0 ?ler0n.
Qed.

Definition possible (N H z : nat) :=
  [&& z <= N, 'C(2 * N, N) <= (1 + N * H ^ 2) * 'C(2 * N, N + z)
    & let w := z * (z + 2) in
      (N - z)`! * (N + z + 2)`! <=
      H ^ 2 * (2 * (N + 1) * (N + 2) + 2 * N * w + w * (w + 3)) * N`! ^ 2]%N.

Lemma possibleE N H z : possible N H z =
  [&& (z <= N)%N, ('C(2 * N, N) <= (1 + N * H ^ 2) * 'C(2 * N, N + z))%N
    & 1 <= 2%:R * H%:R ^+ 2 * weighted_tail [realFieldType of rat] N z].
Proof.
congr [&& _, _ & _]; rewrite /weighted_tail; move: (z * (z + 2))%N => w; cbv zeta.
rewrite mulrA ler_pdivl_mulr ?mulr_gt0 ?fac_gt0 // mul1r /fac.
rewrite -(ler_nat [numDomainType of rat]) natrM; congr (_ <= _).
by move: N`! => v; field.
Qed.

Theorem multiplicity_possible N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z -> possible N H z.
Proof.
move=> p0 Bp Ep; rewrite possibleE (multiplicity_le_degree p0 Bp.1 Ep).
by rewrite (multiplicity_plain_height p0 Bp Ep) (multiplicity_weighted_height p0 Bp Ep).
Qed.

Section Decay.
Variable R : realFieldType.

Lemma ratio_step N i : (i <= N)%N ->
  ((N - i) * N.+1 ^ (2 * i + 1) <= (N + i + 1) * N ^ (2 * i + 1))%N.
Proof.
elim: i => [|i IH] iN; first by rewrite muln0 !expn1; lia.
have -> : (2 * i.+1 + 1 = 2 + (2 * i + 1))%N by lia.
have {IH} := IH (ltnW iN); rewrite (expnD N 2) (expnD N.+1 2).
move: (N.+1 ^ (_ + _))%N (N ^ (_ + _))%N => x y IH.
rewrite -(@leq_pmul2l (N - i)) ?subn_gt0 //.
have key : ((N - i.+1) * N.+1 ^ 2 * (N + i + 1) <= (N - i) * (N + i.+1 + 1) * N ^ 2)%N.
  by rewrite -(subnKC iN); move: (N - i.+1)%N => d; rewrite addKn addSnnS addKn; nia.
have := leq_mul key (leqnn y); have := leq_mul (leqnn ((N - i.+1) * N.+1 ^ 2)) IH.
by move: (N - i)%N (N - i.+1)%N => u v; lia.
Qed.

Lemma central_ratio_decay N z : (z <= N)%N ->
  central_ratio R N z <= (N%:R / N.+1%:R) ^+ (z ^ 2).
Proof.
elim: z => [|z IH] zN.
  by rewrite /central_ratio addn0 divff // pnatr_eq0 -lt0n bin_gt0 leq_pmull.
have -> : central_ratio R N z.+1 = central_ratio R N z * ((N - z)%:R / (N + z + 1)%:R).
  rewrite !central_ratioE ?(ltnW zN) // -(subnSK zN) addnS !facS.
  move: (N - z.+1)%N (N + z)%N => u v.
  by field; rewrite !fac_neq0 !natr1_neq0.
rewrite (_ : z.+1 ^ 2 = z ^ 2 + (2 * z + 1))%N; last by lia.
rewrite exprD; apply: ler_pmul; rewrite ?divr_ge0 ?ler0n ?IH ?(ltnW zN) //.
rewrite expr_div_n -!natrX ler_pdivr_mulr ?ltr0n ?addn_gt0 ?orbT // mulrAC.
rewrite ler_pdivl_mulr ?ltr0n ?expn_gt0 // -!natrM ler_nat [X in (_ <= X)%N]mulnC.
exact/ratio_step/ltnW.
Qed.

Lemma half_life N : (0 < N)%N -> (N%:R / N.+1%:R) ^+ N <= 2%:R^-1 :> R.
Proof.
move=> N0; have bernoulli k : ((N + k) * N ^ k <= N * N.+1 ^ k)%N.
  elim: k => [|k]; first by rewrite addn0.
  rewrite !expnS; move: (N ^ k)%N (N.+1 ^ k)%N => x y.
  by move/(leq_mul (leqnn N.+1)); lia.
rewrite expr_div_n -!natrX ler_pdivr_mulr ?ltr0n ?expn_gt0 //.
rewrite ler_pdivl_mull ?ltr0n // -natrM ler_nat -(leq_pmul2l N0).
by rewrite mulnA muln2 -addnn.
Qed.

Lemma weighted_tail_decay N z t :
  (z <= N)%N -> (0 < t)%N -> (t * N <= z ^ 2 < t.+1 * N)%N ->
  2%:R * weighted_tail R N z <= ((t + 2) ^ 2 + 1)%:R / 2%:R ^+ t.
Proof.
move=> zN t0 /andP[low high]; have N0 : (0 < N)%N by nia.
pose w := (z * (z + 2))%N; pose M := (N + z + 1)%N.
pose P := (2 * ((N + 1) * (N + 2)) + 2 * (N * w) + w * (w + 3))%N.
have -> : 2%:R * weighted_tail R N z = P%:R / (M * M.+1)%:R * central_ratio R N z.
  rewrite central_ratioE // /weighted_tail -/w /P /M (addn2 (N + z)) !facS.
  move: (N + z)%N (w) => v u.
  field; rewrite !fac_neq0 natr1_neq0 /= ?andbT.
  by rewrite -?(natrD _ _ 1) -?(natrD _ 1) -?(natrD _ _ 1) !pnatr_eq0; lia.
apply: ler_pmul; rewrite ?divr_ge0 ?ler0n //.
  rewrite ler_pdivr_mulr ?ltr0n /M ?muln_gt0 ?addn1 // -natrM ler_nat -(addn1 (N + z)) -/M.
  have w1 : (w <= t.+1 * M)%N by rewrite /w /M; nia.
  have w3 : (w + 3 <= t.+1 * M.+1)%N by rewrite /w /M; nia.
  have N1 : (N + 1 <= M)%N by rewrite /M; lia.
  have N2 : (N + 2 <= M.+1)%N by lia.
  have N3 : (N <= M.+1)%N by lia.
  have := leq_mul w1 w3; have := leq_mul N3 w1; have := leq_mul N1 N2.
  by rewrite /P; move: (w) (M); clear; lia.
apply: le_trans (central_ratio_decay zN) _.
have r0 : 0 <= N%:R / N.+1%:R :> R by rewrite divr_ge0 ?ler0n.
apply: le_trans (ler_wiexpn2l r0 _ low) _.
  by rewrite ler_pdivr_mulr ?ltr0n // mul1r ler_nat.
rewrite mulnC exprM -exprVn; apply: ler_expn2r; last exact: half_life.
  by rewrite nnegrE exprn_ge0.
by rewrite nnegrE invr_ge0 ler0n.
Qed.

End Decay.

Lemma exponential_wins h t :
  (7 + 3 * h <= t -> (2 ^ h) ^ 2 * ((t + 2) ^ 2 + 1) < 2 ^ t)%N.
Proof.
elim: h t => [|h IH] t.
  move/subnK <-; elim: (t - _)%N => // d.
  by rewrite addSn (expnS 2 (_ + _)); move: (2 ^ (d + _))%N => x; nia.
move=> ht; have [s Es] : exists s, t = (3 + s)%N by exists (t - 3)%N; lia.
have hs : (7 + 3 * h <= s)%N by lia.
have grow : ((3 + s + 2) ^ 2 + 1 <= 2 * ((s + 2) ^ 2 + 1))%N by nia.
have := leq_mul (leqnn ((2 ^ h) ^ 2)) grow; have := IH s hs.
rewrite Es (expnD 2 3) (expnS 2 h); move: (2 ^ h)%N (2 ^ s)%N; clear; lia.
Qed.

Lemma possible_rate N H h z :
  possible N H z -> (H <= 2 ^ h)%N -> (z ^ 2 <= N * (7 + 3 * h))%N.
Proof.
rewrite possibleE mulrAC => /and3P[zN _ one] Hh.
have [N0|N0] := posnP N; first by move: zN; rewrite N0 leqn0 => /eqP->.
rewrite leqNgt; apply/negP => /ltnW; rewrite mulnC -leq_divRL //.
set t := (_ %/ _)%N => ht; have t0 : (0 < t)%N by apply: leq_trans ht.
have between : (t * N <= z ^ 2 < t.+1 * N)%N by rewrite leq_trunc_div ltn_ceil.
have := ler_wpmul2r (sqr_ge0 H%:R) (weighted_tail_decay [realFieldType of rat] zN t0 between).
move/(le_trans one); rewrite mulrAC -!natrX -natrM.
rewrite ler_pdivl_mulr ?ltr0n ?expn_gt0 // mul1r ler_nat mulnC; apply/negP.
rewrite -ltnNge; apply: leq_ltn_trans (exponential_wins ht).
by rewrite leq_mul // leq_sqr.
Qed.

Theorem multiplicity_rate N H h z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  (H <= 2 ^ h)%N -> (z ^ 2 <= N * (7 + 3 * h))%N.
Proof. by move=> p0 Bp Ep; apply/possible_rate/(multiplicity_possible p0 Bp Ep). Qed.

Corollary multiplicity_log N H z (p q : {poly int}) :
  p != 0 -> bounded N H p -> p = q * ('X - 1) ^+ z ->
  (z ^ 2 <= 10 * N * (1 + trunc_log 2 H))%N.
Proof.
move=> p0 Bp Ep; have := multiplicity_rate p0 Bp Ep (ltnW (@trunc_log_ltn 2 H isT)).
by move: (trunc_log 2 H) => h; lia.
Qed.
