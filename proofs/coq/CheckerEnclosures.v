(* What intervals around a policy's values prove. If one step of the policy does not lower one
   vector and does not raise another, its values lie between them. Exact values are the case in
   which the two are equal. *)
From Coq Require Import ZArith QArith_base.
From Bignums Require Import BigQ.
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Import Statements Values Runs.
From Certify Require Import CheckerStatements CheckerNumbers CheckerValues CheckerTies.
Set Implicit Arguments.
Unset Strict Implicit.
Close Scope Q_scope.
Import Order.TTheory GRing.Theory Num.Theory.

(* `worst` and `best` are in the user's units, so for costs `worst` is the greater. *)
Record enclosure :=
  Enclosure { enclosed : choices; worst : vector; best : vector; blocks : seq block }.

Section Program.
Variables (d : problem) (E : enclosure).
Local Notation states test := (every test (options d)).

Definition own_action : N -> action :=
  let acts := table [::] (options d) in let pi := choice (enclosed E) in
  fun s => nth no_action (acts s) (pi s).

Definition encloses :=
  let own := own_action in let n := bin_of_nat (size (options d)) in
  let low := scaled_entry d (worst E) in let low_q := scaled_backup d (worst E) in
  let high := scaled_entry d (best E) in let high_q := scaled_backup d (best E) in
  let block_of := table Leader (blocks E) in let row := table no_row (rows d) in
  [&& below BigQ.zero (denominator (worst E)), equal (denominator (best E)) (denominator (worst E)),
      is_policy d (enclosed E)
    & states (fun s _ => [&& at_most (low s) (low_q (own s)), at_most (high_q (own s)) (high s)
                           & valid_block d block_of row own n s])].

Definition tie : N -> action -> bool :=
  ties d (table Leader (blocks E)) (table no_row (rows d)) own_action.

Definition settled :=
  let low := scaled_entry d (worst E) in let high_q := scaled_backup d (best E) in let tie := tie in
  states (fun s => all (fun x => if at_most (high_q x) (low s) then true else tie s x)).

Definition capped :=
  let high := scaled_entry d (best E) in let high_q := scaled_backup d (best E) in
  states (fun s => all (fun x => at_most (high_q x) (high s))).

(* The ends of each state's interval, to be maximised; `narrowed` knows the exact values too. *)
Definition end_of v : N -> bigQ := let w := scaled_entry d v in fun s => (w s / denominator v)%bigQ.
Definition narrowed v : N -> bigQ :=
  let block_of := table Leader (blocks E) in let w := end_of v in
  fun s => if block_of s is Exactly worth then worth else w s.

(* An upper bound on the values of all policies. *)
Definition ceiling : option (N -> bigQ) :=
  if settled then Some (narrowed (best E)) else if capped then Some (end_of (best E)) else None.

Definition only_ties q :=
  let tie := tie in let q := choice q in states (fun s acts => tie s (nth no_action acts (q s))).

Definition takes_worse q :=
  let low := scaled_entry d (worst E) in let high_q := scaled_backup d (best E) in
  let q := choice q in
  ~~ states (fun s acts => at_most (low s) (high_q (nth no_action acts (q s)))).

(* Do the claimed vectors, in the user's units, hold these intervals? *)
Definition inside (least most : N -> bigQ) low high :=
  let worse := end_of (if minimize d then high else low) in
  let better := end_of (if minimize d then low else high) in
  states (fun s _ => at_most (worse s) (least s) && at_most (most s) (better s)).
End Program.

(* The greatest loss of the policy of F, against the optimum that E encloses. *)
Definition loss_at_most d (top : N -> bigQ) F high :=
  let own := narrowed d F (worst F) in
  every (fun s _ => at_most (top s - own s)%bigQ high) (options d).

Definition some_loss d E F (enough : bigQ -> bool) :=
  let floor := narrowed d E (worst E) in let own := narrowed d F (best F) in
  ~~ every (fun s _ => ~~ enough (floor s - own s)%bigQ) (options d).

Section Proofs.
Variables (R : realFieldType) (d : problem).
Local Open Scope ring_scope.
Local Notation real := (real R).
Local Notation M := (model_times d (sense R d)).
Local Notation gamma := (real (discount d)).
Local Notation policy_of := (@policy_of R d).
Local Notation estimate := (@estimate R d).
Local Notation V := (value (model_times d 1) gamma).
Implicit Types (s : state M).
Hypothesis posed : valid d.
Let disc := valid_discounted R posed.

Lemma end_ofE v s : real (end_of d v (bin_of_nat s)) = estimate v s.
Proof. by rewrite /end_of real_div /scaled_entry signedE tableE bin_of_natK -mulrA. Qed.

Lemma inside_sound least most low high q s : inside d least most low high ->
  real (least (bin_of_nat s)) <= value M gamma q s <= real (most (bin_of_nat s)) ->
  entry R low s <= V q s <= entry R high s.
Proof.
move=> /(every_stateP R)/(_ s)/andP[]; rewrite !(at_mostE R) !end_ofE => worse better.
case/andP=> /(le_trans worse) + /le_trans/(_ better); rewrite value_sense /CheckerValues.estimate.
move: (V q s) => y; rewrite /sense.
by case: (minimize d); rewrite ?mulN1r ?ler_opp2 ?mul1r => -> ->.
Qed.

Section One.
Variable E : enclosure.
Hypothesis holds_values : encloses d E.
Local Notation p := (policy_of (enclosed E)).
Local Notation low := (estimate (worst E)).
Local Notation high := (estimate (best E)).

Let D0 : 0 < real (denominator (worst E)).
Proof. by case/and4P: holds_values; rewrite (belowE R) real_zero. Qed.

Let same_D : real (denominator (best E)) = real (denominator (worst E)).
Proof. by case/and4P: holds_values => _; rewrite (equalE R) => /eqP. Qed.

Let D1 : 0 < real (denominator (best E)).
Proof. by rewrite same_D. Qed.

Lemma enclosed_policy : policy M p.
Proof. by case/and4P: holds_values => _ _ /(is_policy_sound (R := R)). Qed.

Let ownE s : own_action d E (bin_of_nat s) = action_at d s (p s).
Proof. by rewrite /own_action choiceE tableE bin_of_natK. Qed.

Let steps s : [/\ low s <= backup M gamma low s (p s), backup M gamma high s (p s) <= high s
  & valid_block d (table Leader (blocks E)) (table no_row (rows d)) (own_action d E)
      (bin_of_nat (size (options d))) (bin_of_nat s)].
Proof.
case/and4P: holds_values => _ _ _ /(every_stateP R)/(_ s)/and3P[].
rewrite !(at_mostE R) ownE !(scaled_backupE posed) // !scaled_entryE //.
by rewrite (ler_pmul2r D0) (ler_pmul2r D1).
Qed.

Let above_low s : low s <= value M gamma p s.
Proof. by apply: (value_ge disc enclosed_policy) => t; case: (steps t). Qed.

Let below_high s : value M gamma p s <= high s.
Proof. by apply: (value_le disc enclosed_policy) => t; case: (steps t). Qed.

Let valid_blocks s := let: And3 _ _ valid := steps s in valid.

Lemma narrowed_sound s : real (narrowed d E (worst E) (bin_of_nat s)) <= value M gamma p s
  <= real (narrowed d E (best E) (bin_of_nat s)).
Proof.
have := @exactly_sound R d _ _ _ _ posed enclosed_policy (tableE _ _) ownE valid_blocks s.
rewrite /narrowed; case: (table Leader _ _) => [_|leader _|worth /(_ _ erefl)->];
  last by rewrite lexx.
all: by rewrite !end_ofE above_low below_high.
Qed.

Let tie_sound s a : tie d E (bin_of_nat s) (action_at d s a) -> Q M gamma p s a = value M gamma p s.
Proof. exact: (@ties_sound R d _ _ _ _ posed enclosed_policy (tableE _ _) ownE valid_blocks). Qed.

Let Q_below s a : available M s a -> Q M gamma p s a <= backup M gamma high s a.
Proof. by move=> sa; apply: (backup_mono disc sa below_high). Qed.

Lemma settled_sound : settled d E -> optimal M gamma p.
Proof.
move=> /(every_stateP R) pass; apply/(optimalP disc enclosed_policy) => s a sa.
have /(all_nthP no_action)/(_ a sa) := pass s; case: ifP => [+ _|_ /tie_sound-> //].
rewrite (at_mostE R) (scaled_backupE posed) // scaled_entryE // same_D (ler_pmul2r D0) => worse.
exact: le_trans (Q_below sa) (le_trans worse (above_low s)).
Qed.

Lemma ceiling_sound top : ceiling d E = Some top -> exists2 o, optimal M gamma o & forall s,
  real (narrowed d E (worst E) (bin_of_nat s)) <= value M gamma o s <= real (top (bin_of_nat s)).
Proof.
rewrite /ceiling; case: ifP => [/settled_sound opt /Some_inj<-|_].
  by exists p => //; apply: narrowed_sound.
case: ifP => // /(every_stateP R) pass /Some_inj<-.
have [pi [T [_ _ opt]]] := howard_reaches_optimal disc enclosed_policy.
exists (pi T) => // s; case/andP: (narrowed_sound s) => /le_trans-> => [_|]; last first.
  exact: opt.2 enclosed_policy.
rewrite end_ofE; apply: (value_le disc opt.1) => t.
have /(all_nthP no_action)/(_ _ (opt.1 t)) := pass t.
by rewrite (at_mostE R) (scaled_backupE posed) // scaled_entryE // (ler_pmul2r D1).
Qed.

Lemma only_ties_sound q : settled d E -> policy M (policy_of q) -> only_ties d E q ->
  optimal M gamma (policy_of q).
Proof.
move=> /settled_sound[_ opt] pol /(every_stateP R) pass; split=> // r s /(opt r s)/le_trans; apply.
by apply: (improvement_le disc pol) => t; have := pass t; rewrite choiceE => /tie_sound->.
Qed.

Lemma takes_worse_sound q : settled d E -> takes_worse d E q -> ~ optimal M gamma (policy_of q).
Proof.
move=> /settled_sound[pol opt] /negP none [pol_q opt_q]; apply/none/(every_stateP R) => s.
rewrite (at_mostE R) choiceE (scaled_backupE posed) // scaled_entryE // same_D (ler_pmul2r D0).
apply: le_trans (above_low s) (le_trans (opt_q p s pol) _); rewrite (bellman disc) //.
by apply: (backup_mono disc (pol_q s)) => t; apply: le_trans (opt _ t pol_q) (below_high t).
Qed.
End One.

Section Two.
Variables E F : enclosure.
Hypotheses (holds_E : encloses d E) (holds_F : encloses d F).
Local Notation q := (policy_of (enclosed F)).

Lemma some_loss_sound enough : some_loss d E F enough -> exists s x,
  enough x /\ real x <= value M gamma (policy_of (enclosed E)) s - value M gamma q s.
Proof.
pose gap s := (narrowed d E (worst E) (bin_of_nat s) - narrowed d F (best F) (bin_of_nat s))%bigQ.
move=> some; have /existsP[s large] : [exists s, enough (gap s)].
  by apply: contraNT some => /existsPn none; apply/(every_stateP R).
exists s, (gap s); split=> //; rewrite real_sub.
by case/andP: (narrowed_sound holds_E s) => + _; case/andP: (narrowed_sound holds_F s) => _ ? ?;
  apply: ler_sub.
Qed.

Lemma losing_sound : some_loss d E F (below BigQ.zero) -> ~ optimal M gamma q.
Proof.
case/some_loss_sound => s [x []]; rewrite (belowE R) real_zero => /lt_le_trans loses /loses.
by rewrite subr_gt0 ltNge => /negP + [_ opt]; apply; apply/opt/enclosed_policy.
Qed.

Lemma loss_sound top low high : ceiling d E = Some top -> loss_at_most d top F high ->
  some_loss d E F (fun x => at_most low x || at_most low BigQ.zero) ->
    holds R d (Loss (enclosed F) low high).
Proof.
move=> /(ceiling_sound holds_E)[o opt bounds] /(every_stateP R) small
  /some_loss_sound[s [x [large gap]]].
have pol := enclosed_policy holds_F; split=> //; exists o => // loss.
have lossE t : loss t = value M gamma o t - value M gamma q t.
  by rewrite /loss -(norm_sense d) mulrBr -!value_sense ger0_norm // subr_ge0 opt.2.
split=> [|t].
  exists s; move: large; rewrite !(at_mostE R) real_zero => /orP[] /le_trans; apply;
    last exact: normr_ge0.
  by rewrite lossE (le_trans gap) // ler_add2r opt.2 //; apply: enclosed_policy.
have := small t; rewrite (at_mostE R) real_sub lossE; apply: le_trans.
by case/andP: (bounds t) => _ ?; case/andP: (narrowed_sound holds_F t) => ? _; apply: ler_sub.
Qed.
End Two.
End Proofs.
