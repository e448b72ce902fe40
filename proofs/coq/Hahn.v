(* A polynomial with a root of high multiplicity at 1 has a small constant
   term, compared with a weighted norm of all its coefficients.

   The proof is Bessel's inequality for the Hahn polynomials of the weight
   (j + a)! / j! on 0..N.  Times that weight, the k-th of them is the list of
   coefficients of (1 - X)^k * G k (Rodrigues's formula), and its orthogonality
   and norm come from summing by parts k times. *)
From mathcomp Require Import all_ssreflect all_algebra.
From mathcomp Require Import ring zify.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Lemma vandermonde_upper n a b :
  (\sum_(j < n.+1) 'C(j + a, a) * 'C(n - j + b, b) = 'C(n + a + b + 1, n))%N.
Proof.
elim: b n => [|b IHb]; elim=> [|n IHn]; try by rewrite big_ord1 !binn bin0.
- rewrite big_ord_recr /= bin0 muln1.
  under eq_bigr => j _ do rewrite bin0 -(bin0 (n - j + 0)).
  rewrite IHn -['C(_, a)]bin_sub ?leq_addl // addnK.
  by rewrite !addn0 !addn1 [RHS]binS addnC.
- have -> : (n.+1 + a + b.+1 + 1 = (n.+1 + a + b + 1).+1)%N by lia.
  rewrite binS -IHb (_ : n.+1 + a + b + 1 = n + a + b.+1 + 1)%N; last by lia.
  rewrite -IHn big_ord_recr [in RHS]big_ord_recr /= subnn !binn.
  rewrite [RHS]addnAC -big_split /=; congr (_ + _)%N; apply: eq_bigr => j _.
  rewrite -mulnDr (subSn (leq_ord j)) addSnnS; congr (_ * _)%N.
  by rewrite addSnnS [in LHS]addnS binS addnC.
Qed.

Section Hahn.
Variable R : realFieldType.
Implicit Types (p q g : {poly R}) (j k m d n : nat).

Definition fac n : R := n`!%:R.

Lemma fac_gt0 n : 0 < fac n.
Proof. by rewrite ltr0n fact_gt0. Qed.

Lemma fac_neq0 n : fac n != 0.
Proof. exact/lt0r_neq0/fac_gt0. Qed.

Lemma facS n : fac n.+1 = (n%:R + 1) * fac n.
Proof. by rewrite /fac factS natrM -addn1 natrD. Qed.

Lemma natr1_neq0 n : n%:R + 1 != 0 :> R.
Proof. by rewrite -(natrD _ n 1) addn1 pnatr_eq0. Qed.

Lemma bin_fac n k : 'C(n + k, k)%:R = fac (n + k) / (fac n * fac k).
Proof.
rewrite {1}/fac -(bin_fact (leq_addl n k)) addnK !natrM -!/(fac _).
by field; rewrite !fac_neq0.
Qed.

Lemma cauchy_schwarz2 (x y A B P Q : R) :
  0 <= A -> 0 <= B -> 0 <= P -> 0 <= Q ->
  x ^+ 2 <= A * P -> y ^+ 2 <= B * Q -> (x + y) ^+ 2 <= (A + B) * (P + Q).
Proof.
move=> A0 B0 P0 Q0 xAP yBQ.
have -> : (x + y) ^+ 2 = x ^+ 2 + y ^+ 2 + 2%:R * (x * y) by ring.
have -> : (A + B) * (P + Q) = A * P + B * Q + (A * Q + B * P) by ring.
apply: ler_add; first exact: ler_add.
apply: le_trans (ler_norm _) _.
rewrite -ler_sqr ?nnegrE ?addr_ge0 ?mulr_ge0 // real_normK ?num_real //.
have -> : (A * Q + B * P) ^+ 2 =
  2%:R ^+ 2 * ((A * P) * (B * Q)) + (A * Q - B * P) ^+ 2 by ring.
apply: ler_paddr; first exact: sqr_ge0.
rewrite exprMn; apply: ler_wpmul2l; first exact: sqr_ge0.
by rewrite exprMn; apply: ler_pmul => //; exact: sqr_ge0.
Qed.

Variables N a : nat.
Local Notation D := (1 - 'X : {poly R}).

Let W m j := fac (j + m + a) / fac j * (fac (N - j) / fac (N - j - m)).
Let G m := \poly_(j < N.+1 - m) W m j.
Let dot m p q := \sum_(j < N.+1 - m) p`_j * q`_j / W m j.
Let left m j : R := (j%:R + m%:R + a%:R + 1) * (N%:R - j%:R - m%:R).
Let right j : R := (j%:R + 1) * (N%:R - j%:R).

(* The adjoint of multiplication by 1 - X. *)
Let L m p := \poly_(j < size p) (left m j * p`_j - right j * p`_j.+1).

Let W_gt0 m j : 0 < W m j.
Proof. by apply: mulr_gt0; apply: divr_gt0; exact: fac_gt0. Qed.

Let W_neq0 m j : W m j != 0.
Proof. exact: lt0r_neq0. Qed.

Let W_left m j : (j + m < N)%N -> W m.+1 j = left m j * W m j.
Proof.
move=> jmN; rewrite /W /left addnS addSn facS.
have E : (N - j - m = (N - j - m.+1).+1)%N by lia.
rewrite -!natrB; try lia.
rewrite E facS -[(_ - _).+1]addn1 !natrD.
by field; rewrite !fac_neq0 natr1_neq0.
Qed.

Let W_right m j : (j + m < N)%N -> W m.+1 j = right j * W m j.+1.
Proof.
move=> jmN; rewrite /W /right addSnnS -natrB; last by lia.
have -> : (N - j - m.+1 = N - j.+1 - m)%N by lia.
have -> : (N - j = (N - j.+1).+1)%N by lia.
rewrite !facS -[(_ - _).+1]addn1 natrD.
by field; rewrite !fac_neq0 natr1_neq0.
Qed.

Let coefL m p j : (L m p)`_j = left m j * p`_j - right j * p`_j.+1.
Proof.
rewrite coef_poly; case: ltnP => // big.
by rewrite !nth_default ?mulr0 ?subr0 // leqW.
Qed.

Let coef_diff p j : (D * p)`_j = p`_j - if j is i.+1 then p`_i else 0.
Proof. by rewrite mulrBl mul1r coefB coefXM; case: j. Qed.

Let L_G m : L m (G m) = 0.
Proof.
apply/polyP => j; rewrite coefL coef0 !coef_poly.
case: ifP => inner; case: ifP => next; rewrite ?mulr0 ?subr0 //; try lia.
  by rewrite -W_left -?W_right ?subrr //; lia.
rewrite /left (_ : N = j + m)%N; last by lia.
by rewrite natrD; ring.
Qed.

Let L_D m p : L m (D * p) = D * L m.+1 p + (2 * m + a + 2)%:R *: p.
Proof.
apply/polyP => j; rewrite coefD coefZ coefL !coef_diff.
by case: j => [|j]; rewrite !coefL /left /right; ring.
Qed.

Let L_Dn d m p : L m (D ^+ d.+1 * p) =
  D ^+ d.+1 * L (m + d.+1) p + (d.+1 * (2 * m + a + 2 + d))%:R *: (D ^+ d * p).
Proof.
elim: d m => [|d IH] m; first by rewrite L_D addn1 addn0 mul1n mul1r.
rewrite exprS -mulrA L_D IH addSnnS !scaler_nat !exprS.
by move: (D ^+ d) (L _ p) D => x y t; ring.
Qed.

Let by_parts m p q : (m < N)%N -> (size q <= N - m)%N ->
  dot m p (D * q) = dot m.+1 (L m p) q.
Proof.
move=> mN sq; rewrite /dot subSS subSn 1?ltnW //.
under eq_bigr do rewrite coef_diff mulrBr mulrBl.
rewrite sumrB big_ord_recr big_ord_recl /= [q`_(N - m)]nth_default //.
rewrite !mulr0 !mul0r addr0 add0r -sumrB; apply: eq_bigr => j _.
have jmN : (j + m < N)%N by have := ltn_ord j; lia.
rewrite coefL -[bump 0 j]/j.+1.
rewrite -(mulfK (W_neq0 m j) (left m j)) -W_left //.
rewrite -(mulfK (W_neq0 m j.+1) (right j)) -W_right //.
move: (W_neq0 m j) (W_neq0 m j.+1) (W_neq0 m.+1 j).
move: (W m j) (W m j.+1) (W m.+1 j) p`_j p`_j.+1 q`_j => u v w x y t u0 v0 w0.
by field; rewrite u0 v0 w0.
Qed.

Let size_Dn d g : (size (D ^+ d * g)%R <= d + size g)%N.
Proof.
elim: d => [|d IH]; first by rewrite mul1r.
rewrite exprS -mulrA; apply: leq_trans (size_mul_leq _ _) _.
by rewrite -[in size D]opprB size_opp size_XsubC.
Qed.

Let c m d := fac d * fac (2 * m + a + 2 * d) / fac (2 * m + a + d).

Let dot_rodrigues d m g : (m + d <= N)%N -> (size g <= N.+1 - (m + d))%N ->
  dot m (D ^+ d * G (m + d)) (D ^+ d * g) = c m d * g.[1].
Proof.
elim: d m => [|d IH] m mdN sg.
  rewrite /c !addn0 in sg *; rewrite mulfK ?fac_neq0 // !mul1r.
  rewrite (horner_coef_wide _ sg); apply: eq_bigr => j _.
  by rewrite coef_poly ltn_ord expr1n mulr1 mulrC mulKf.
rewrite [in X in dot _ _ X]exprS -mulrA by_parts; first last.
- by apply: leq_trans (size_Dn _ _) _; move: (size g) sg => s; lia.
- by lia.
rewrite L_Dn L_G mulr0 add0r /dot.
under eq_bigr do rewrite coefZ -2!mulrA [X in _ * X]mulrA.
rewrite -mulr_sumr -/(dot _ _ _) -[(m + _)%N]addSnnS IH ?addSnnS // /c.
have -> : (2 * m + a + 2 * d.+1 = 2 * m.+1 + a + 2 * d)%N by lia.
have -> : (2 * m.+1 + a + d = (2 * m + a + d.+1).+1)%N by lia.
have -> : (2 * m + a + 2 + d = 2 * m + a + d.+1 + 1)%N by lia.
move: (2 * m + a + d.+1)%N (fac (_ + 2 * d)) => n x; rewrite !facS.
by field; rewrite fac_neq0 natr1_neq0.
Qed.

Let G_at_one k : (k <= N)%N -> (G k).[1] =
  fac (k + a) * fac k * fac (N + k + a + 1) / (fac (2 * k + a + 1) * fac (N - k)).
Proof.
move=> kN; rewrite horner_poly subSn // -mulrA.
have -> : (N + k + a + 1 = 2 * k + a + 1 + (N - k))%N by lia.
rewrite -bin_fac (_ : 2 * k + a + 1 + _ = N - k + (k + a) + k + 1)%N; last by lia.
rewrite -vandermonde_upper natr_sum mulr_sumr; apply: eq_bigr => j _.
rewrite expr1n natrM !bin_fac /W addnA (subnAC N j k).
have -> : (N - k - j + k = N - j)%N by have := ltn_ord j; lia.
by field; rewrite !fac_neq0.
Qed.

(* The square at 0 of the k-th orthonormal Hahn polynomial. *)
Definition hahn_term k :=
  (2 * k + a + 1)%:R * (fac (k + a) / fac k) ^+ 2 * fac N ^+ 2
  / (fac (N - k) * fac (N + k + a + 1)).

Let norm_gt0 k : (k <= N)%N -> 0 < c 0 k * (G k).[1].
Proof.
move=> kN; rewrite G_at_one // /c.
by do ![exact: fac_gt0 | apply: divr_gt0 | apply: mulr_gt0].
Qed.

Let hahn_termE k : (k <= N)%N -> hahn_term k = W k 0 ^+ 2 / (c 0 k * (G k).[1]).
Proof.
move=> kN; rewrite G_at_one // /hahn_term /W /c !add0n subn0 !(addnC a).
rewrite [in fac (2 * k + a + 1)]addn1 facS natrD [fac 0]/fac fact0.
move: (2 * k + a)%N => n.
by field; rewrite !fac_neq0 natr1_neq0.
Qed.

Let dot_ge0 p : 0 <= dot 0 p p.
Proof. by apply: sumr_ge0 => j _; apply: divr_ge0; [exact: sqr_ge0 | exact: ltW]. Qed.

Let dot_expand s p q : dot 0 (s *: p + q) (s *: p + q) =
  s ^+ 2 * dot 0 p p + 2%:R * s * dot 0 p q + dot 0 q q.
Proof.
rewrite /dot !mulr_sumr -!big_split; apply: eq_bigr => j _ /=.
by rewrite coefD coefZ; move: (W 0 j)^-1 p`_j q`_j => w x y; ring.
Qed.

Let bessel r z g : (z + r = N.+1)%N -> (size g <= r)%N ->
  g`_0 ^+ 2 <= (\sum_(z <= k < N.+1) hahn_term k) * dot 0 (D ^+ z * g) (D ^+ z * g).
Proof.
elim: r z g => [|r IH] z g zr sg.
  by rewrite nth_default // -zr addn0 big_geq // mul0r expr0n.
have zN : (z <= N)%N by lia.
have Er : r.+1 = (N.+1 - z)%N by lia.
have pos := norm_gt0 zN.
have /andP[c0 G0] : (c 0 z != 0) && ((G z).[1] != 0).
  by rewrite -negb_or -mulf_eq0 lt0r_neq0.
pose s := g.[1] / (G z).[1].
have /factor_theorem[h Eh] : root (s *: G z - g) 1.
  by rewrite /root hornerD hornerN hornerZ divfK // subrr.
have {}Eh : D * h = g - s *: G z by rewrite -opprB mulNr mulrC -Eh opprB.
have sDh : (size (D * h)%R <= r.+1)%N.
  rewrite Eh; apply: leq_trans (size_add _ _) _; rewrite geq_max sg size_opp.
  by apply: leq_trans (size_scale_leq _ _) _; rewrite Er size_poly.
have sh : (size h <= r)%N.
  have [->|h0] := eqVneq h 0; first by rewrite size_poly0.
  move: sDh; rewrite -opprB mulNr size_opp size_mul ?polyXsubC_eq0 //.
  by rewrite size_XsubC.
have -> : g = s *: G z + D * h by rewrite Eh addrC subrK.
rewrite mulrDr -scalerAr dot_expand.
rewrite !(@dot_rodrigues z 0) ?add0n ?size_poly -?Er //.
rewrite hornerM hornerD hornerN hornerX hornerC subrr mul0r !mulr0 addr0.
rewrite coefD coefZ coef_diff subr0 coef_poly -Er /= big_ltn //.
have term0 k : (k <= N)%N -> 0 <= hahn_term k.
  by move=> kN; rewrite hahn_termE // divr_ge0 ?sqr_ge0 // ltW // norm_gt0.
apply: cauchy_schwarz2 => //.
- exact: term0.
- by rewrite big_nat; apply: sumr_ge0 => k /andP[_]; exact: term0.
- by rewrite mulr_ge0 ?sqr_ge0 // ltW.
- rewrite hahn_termE // le_eqVlt; apply/orP; left; apply/eqP.
  by field; rewrite c0 G0.
- by rewrite mulrA -exprSr; apply: IH => //; lia.
Qed.

Theorem hahn_inequality z p g :
  p = D ^+ z * g -> (z + size g <= N.+1)%N ->
  p`_0 ^+ 2 <= (\sum_(z <= k < N.+1) hahn_term k)
               * \sum_(j < N.+1) p`_j ^+ 2 * (fac j / fac (j + a)).
Proof.
move=> Ep sg; have -> : p`_0 = g`_0.
  by rewrite -!horner_coef0 Ep hornerM horner_exp !hornerE subr0 expr1n mul1r.
have -> : \sum_(j < N.+1) p`_j ^+ 2 * (fac j / fac (j + a)) = dot 0 p p.
  apply: eq_bigr => -[j jN] _ /=; rewrite /W addn0 subn0.
  by move: p`_j => x; field; rewrite !fac_neq0.
by rewrite Ep; apply: (@bessel (N.+1 - z)); move: (size g) sg => s; lia.
Qed.

End Hahn.
