(* Walks in a finite graph where every vertex has one successor: the graph of a policy. *)
From mathcomp Require Import all_ssreflect zify.
Set Implicit Arguments.
Unset Strict Implicit.

Section Walks.
Variables (n : nat) (f : 'I_n -> 'I_n).
Implicit Types x y a : 'I_n.

Lemma reachP x y : reflect (exists k, iter k f x = y) (fconnect f x y).
Proof.
apply: (iffP idP) => [/iter_findex|[k <-]]; last exact: fconnect_iter.
by exists (findex f x y).
Qed.

Lemma iterC i j x : iter i f (iter j f x) = iter j f (iter i f x).
Proof. by rewrite -!iterD addnC. Qed.

Lemma order_le x : order f x <= n.
Proof. by rewrite -[n in _ <= n]card_ord max_card. Qed.

Lemma period_order d x : 0 < d -> iter d f x = x -> order f x <= d /\ iter (order f x) f x = x.
Proof.
case: d => // d _ back; split; last by apply/(orbitPcycle 3 4); exists d.
rewrite -(size_traject f x d.+1); apply: leq_trans (card_size _).
apply/subset_leq_card/subsetP => y /reachP[k <-]; apply/loopingP.
by rewrite /looping back mem_head.
Qed.

Lemma period_returns d x y : 0 < d -> iter d f x = x -> fconnect f x y -> fconnect f y x.
Proof.
move=> d0 back /reachP[k <-]; apply/reachP; exists (k * d - k).
by rewrite -iterD subnK ?leq_pmulr // iterM iter_fix.
Qed.

(* A walk is on its cycle, of length c, after n - c moves at the latest. *)
Lemma settles x (c := order f (iter n f x)) : iter (n - c) f x = iter n f x.
Proof.
have /trajectP[i early again] := looping_order f x; have short := order_le x.
pose d := order f x - i; have d0 : 0 < d by rewrite subn_gt0.
have period k : i <= k -> iter d f (iter k f x) = iter k f x.
  by move/subnK<-; rewrite iterD iterC -(iterD d) (subnK (ltnW early)) again.
have i_le_n : i <= n by lia.
have [] := period_order d0 (period n i_le_n); rewrite -/c => cd back.
have [c_le_n late] : c <= n /\ i <= n - c by move: cd; rewrite /d; lia.
rewrite -(period _ late) -(period _ i_le_n) -(subnK cd) !iterD back.
by rewrite -(iterD c) subnKC.
Qed.

(* The lowest vertex of a cycle. *)
Definition lowest a := forall y, fconnect f a y -> fconnect f y a /\ a <= y.

Lemma lowest_cycle a : lowest a -> fcycle f (orbit f a).
Proof. by move=> low; rewrite -fconnect_f; case: (low _ (fconnect1 f a)). Qed.

Lemma lowest_period a : lowest a -> iter (order f a) f a = a.
Proof. by move/lowest_cycle/(orbitPcycle 0 4). Qed.

Lemma lowest_findex a : lowest a -> (findex f (f a) a).+1 = order f a.
Proof.
move=> low; rewrite -{2}(lowest_period low) -orderSpred iterSr findex_iter //.
by rewrite (order_id_cycle (lowest_cycle low)) orderSpred.
Qed.

Definition home x : 'I_n := [arg min_(a < iter n f x | fconnect f (iter n f x) a) a].

Lemma homeP x : fconnect f x (home x) /\ lowest (home x).
Proof.
rewrite /home; case: arg_minnP => [|a reach least]; first exact: connect0.
split=> [|y ay]; first exact: connect_trans (fconnect_iter f n x) reach.
have on_cycle := connect_trans reach ay; split; last exact: least.
apply: connect_trans reach; apply: period_returns (order_gt0 f (iter n f x)) _ on_cycle.
by rewrite -{2}(settles x) -iterD subnKC ?order_le.
Qed.

Lemma home_unique x a : fconnect f x a -> lowest a -> home x = a.
Proof.
move=> /reachP[i xa] low; have [/reachP[j xh] low_h] := homeP x.
have a_meets := fconnect_iter f j a; have h_meets := fconnect_iter f i (home x).
have meet : iter i f (home x) = iter j f a by rewrite -xa -xh iterC.
rewrite meet in h_meets; apply/ord_inj/eqP; rewrite eqn_leq.
rewrite (low_h _ (connect_trans h_meets (low _ a_meets).1)).2.
by rewrite (low _ (connect_trans a_meets (low_h _ h_meets).1)).2.
Qed.

Lemma home_next x : home (f x) = home x.
Proof.
have [reach low] := homeP (f x).
by rewrite (home_unique (connect_trans (fconnect1 f x) reach) low).
Qed.
End Walks.

Lemma lowest_agree n (f g : 'I_n -> 'I_n) a :
  (forall y, fconnect f a y -> g y = f y) -> lowest f a -> lowest g a.
Proof.
move=> agree low; have same y k : fconnect f a y -> iter k g y = iter k f y.
  move=> ay; elim: k => //= k ->.
  exact/agree/(connect_trans ay)/fconnect_iter.
move=> y /reachP[k]; rewrite same ?connect0 // => ay.
have {}ay : fconnect f a y by apply/reachP; exists k.
have [/reachP[j back] ->] := low y ay.
by split=> //; apply/reachP; exists j; rewrite same.
Qed.
