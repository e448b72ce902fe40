(* Inequalities on powers and binomial coefficients, in place of the exponential function. *)
From mathcomp Require Import all_ssreflect all_algebra ring zify.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.

Section Field.
Variable R : realFieldType.
Local Open Scope ring_scope.

Lemma bernoulli (x : R) k : 0 <= x <= 1 -> (1 - x) ^+ k * (1 + k%:R * x) <= 1.
Proof.
case/andP=> x0 x1; elim: k => [|k IH]; first by rewrite mul0r addr0 mulr1.
apply: le_trans IH; rewrite exprSr -mulrA ler_wpmul2l ?exprn_ge0 ?subr_ge0 // -subr_ge0.
have -> : 1 + k%:R * x - (1 - x) * (1 + k.+1%:R * x) = k.+1%:R * x ^+ 2.
  by rewrite (mulrS _ k); ring.
by rewrite mulr_ge0 ?sqr_ge0 ?ler0n.
Qed.

Lemma near_one_ge0 u : 0 <= 1 - u%:R^-1 :> R.
Proof. by case: u => [|u]; rewrite subr_ge0 ?invr0 ?ler01 // invf_le1 ?ler1n ?ltr0n. Qed.

Lemma horizon u : (0 < u)%N -> (1 - u%:R^-1) ^+ (u * (1 + trunc_log 2 u)) < u%:R^-1 :> R.
Proof.
move=> u0; have half : (1 - u%:R^-1) ^+ u <= 2%:R^-1 :> R.
  rewrite -[X in _ <= X]div1r ler_pdivl_mulr ?ltr0n //.
  have := @bernoulli u%:R^-1 u; rewrite divff ?pnatr_eq0 -?lt0n //; apply.
  by rewrite invr_ge0 ler0n -subr_ge0 near_one_ge0.
rewrite exprM; apply: le_lt_trans (ler_expn2r _ _ _ half) _.
- by rewrite nnegrE exprn_ge0 ?near_one_ge0.
- by rewrite nnegrE invr_ge0 ler0n.
by rewrite exprVn -natrX ltf_pinv ?posrE ?ltr0n ?expn_gt0 // ltr_nat trunc_log_ltn.
Qed.

Lemma power_slope (x e : R) k : 0 <= x -> 0 <= e -> x + e <= 1 -> (x + e) ^+ k <= x ^+ k + k%:R * e.
Proof.
move=> x0 e0 sum1; have x1 : x <= 1 by rewrite (le_trans _ sum1) ?ler_addl.
elim: k => [|k IH]; first by rewrite mul0r addr0.
rewrite exprS (le_trans (ler_wpmul2l (addr_ge0 x0 e0) IH)) // -subr_ge0.
have -> : x ^+ k.+1 + k.+1%:R * e - (x + e) * (x ^+ k + k%:R * e) =
    (1 - x ^+ k) * e + (1 - (x + e)) * (k%:R * e) by rewrite exprS (mulrS _ k); ring.
by rewrite addr_ge0 ?mulr_ge0 ?ler0n // subr_ge0 // exprn_ile1.
Qed.

(* The condition on K in Scherrer's bound still holds for a slightly larger discount. *)
Lemma horizon_open (x : R) K :
  0 <= x -> x ^+ K < 1 - x -> exists y, [/\ x < y, y < 1 & y ^+ K < 1 - y].
Proof.
move=> x0 large; pose e := (1 - x - x ^+ K) / K.+2%:R.
have e0 : 0 < e by rewrite divr_gt0 ?ltr0n // subr_gt0.
have slack : x ^+ K + K%:R * e < 1 - (x + e).
  have : K.+2%:R * e = 1 - x - x ^+ K by rewrite mulrC mulfVK ?pnatr_eq0.
  move: (e) e0 => d d0 /esym/(canRL (subrK _)) split_up.
  by rewrite opprD addrA split_up -subr_gt0 !(mulrS 1) [X in _ < X](_ : _ = d) //; ring.
have below : x + e < 1.
  by rewrite -subr_gt0 (le_lt_trans _ slack) // addr_ge0 ?exprn_ge0 // mulr_ge0 ?ler0n // ltW.
exists (x + e); rewrite ltr_addl; split=> //.
by rewrite (le_lt_trans _ slack) // power_slope // ltW.
Qed.
End Field.

(* (1 + 1/q)^q <= 3 *)
Lemma succ_power q : 0 < q -> q.+1 ^ q <= 3 * q ^ q.
Proof.
move=> q0; have partial k : k <= q -> q.+1 ^ k * (q * q) <= q ^ k * (q * q + k * q + k * k).
  elim: k => [|k IH kq]; first by rewrite !expn0; lia.
  rewrite !expnS -mulnA (leq_trans (leq_mul (leqnn _) (IH (ltnW kq)))) //.
  by rewrite mulnCA (mulnC q (q ^ k)) -mulnA leq_mul //; nia.
rewrite -(@leq_pmul2r (q * q)) ?muln_gt0 ?q0 // (leq_trans (partial q (leqnn q))) //.
by move: (q ^ q) => x; lia.
Qed.

Lemma leq_base m n e : m <= n -> m ^ e <= n ^ e.
Proof. by case: e => // e; rewrite leq_exp2r. Qed.

(* One term of the expansion of (1 + 1/q)^(q k) is at most 3^k. *)
Lemma binomial_le N z q k : 0 < q -> N <= q * k -> 'C(N, z) <= q ^ z * 3 ^ k.
Proof.
move=> q0 /(leq_bin2l z)/leq_trans; apply.
have [large|small] := ltnP (q * k) z; first by rewrite bin_small.
have term : 'C(q * k, z) * q ^ (q * k - z) <= q.+1 ^ (q * k).
  by rewrite -[q.+1]addn1 Pascal (bigD1 (Ordinal (small : z < _.+1))) //= exp1n muln1 leq_addr.
rewrite -(@leq_pmul2r (q ^ (q * k - z))) ?expn_gt0 ?q0 // (leq_trans term) //.
by rewrite mulnAC -expnD subnKC // !expnM -expnMn leq_base // mulnC succ_power.
Qed.
