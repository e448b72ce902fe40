(* The paper's definitions and theorems. Theorems.v proves them, and those of Supporting.v.

   R is any ordered field: the rationals, the reals, ... 'I_n is the set {0, ..., n - 1}.
   k%:R is the natural number k in R, and (...)%N is arithmetic on natural numbers, where
   subtraction stops at 0 and %/, log2 and Nat.sqrt round down. t.+1 is t + 1, x ^+ k is a
   power, `|x| is an absolute value, Num.sg x is a sign, and [/\ A, B & C] is A and B and C.
   For polynomials, 'X is the variable, f`_i a coefficient and f.[x] the value at x. *)
From mathcomp Require Import all_ssreflect all_algebra.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(** * Models, values and Howard's policy iteration *)

Record model (R : realFieldType) := Model {
  states : nat;
  actions : 'I_states -> nat;  (* state s has the actions 0, ..., actions s - 1 *)
  reward : 'I_states -> nat -> R;
  prob : 'I_states -> nat -> 'I_states -> R }.
Arguments actions {R} M s : rename.
Arguments reward {R} M s a : rename.
Arguments prob {R} M s a t : rename.
Notation state M := 'I_(states M).

Unset Implicit Arguments.
Section Discounted.
Context {R : realFieldType} (M : model R).
Implicit Types (gamma beta : R) (p q : state M -> nat) (s t : state M).

Definition available s a := (a < actions M s)%N.
Definition policy p := forall s, available s (p s).
Definition pairs := (\sum_s actions M s)%N.  (* m, the number of state-action pairs *)

(* Where every row sums to 1, this holds with beta = gamma for every gamma in [0, 1). *)
Definition discounted gamma beta :=
  [/\ 0 <= gamma, 0 <= beta < 1, forall s a t, available s a -> 0 <= prob M s a t
    & forall s a, available s a -> gamma * (\sum_t prob M s a t) <= beta].

(* V = (I - gamma P)^-1 r, which is the one solution of Bellman's equations (Supporting.v). *)
Definition value gamma p s : R :=
  (invmx (1%:M - gamma *: \matrix_(s, t) prob M s (p s) t) *m \col_s reward M s (p s)) s 0.
Definition backup gamma (W : state M -> R) s a :=
  reward M s a + gamma * \sum_t prob M s a t * W t.
Definition Q gamma p s a := backup gamma (value gamma p) s a.
Definition optimal gamma p :=
  policy p /\ forall q s, policy q -> value gamma q s <= value gamma p s.

(* Every state takes an action of highest Q-value, and keeps its own if that is one. *)
Definition howard_step gamma p q := forall s,
  [/\ available s (q s), forall a, available s a -> Q gamma p s a <= Q gamma p s (q s)
    & Q gamma p s (p s) = Q gamma p s (q s) -> q s = p s].

(* low is gamma_q or more: above it, two Q-values tie only if they tie at every discount. *)
Definition covers_gamma_q low := 0 <= low /\ forall gamma gamma' p s a a',
  low < gamma < 1 -> 0 <= gamma' < 1 -> policy p -> available s a -> available s a' ->
  Q gamma p s a = Q gamma p s a' -> Q gamma' p s a = Q gamma' p s a'.

(* The policies pi 0, ..., pi T: T iterations, each of which changes the policy. *)
Definition run step (pi : nat -> state M -> nat) (T : nat) :=
  policy (pi 0%N) /\
  forall i, (i < T)%N -> step (pi i) (pi i.+1) /\ exists s, pi i.+1 s <> pi i s.
End Discounted.
Set Implicit Arguments.

(** * Deterministic models with rewards of b bits *)

(* Each action has one successor, and rewards are a shift and positive scaling of b-bit integers. *)
Record dmdp R (M : model R) (b : nat) := Dmdp {
  successor : state M -> nat -> state M;
  pay : state M -> nat -> nat;
  scale : R;
  shift : R;
  scale_positive : 0 < scale;
  pay_has_b_bits : forall s a, available M s a -> (pay s a < 2 ^ b)%N;
  reward_is : forall s a, available M s a -> reward M s a = scale * (pay s a)%:R + shift;
  prob_is : forall s a t, available M s a -> prob M s a t = if t == successor s a then 1 else 0 }.

Section Deterministic.
Variables (R : realFieldType) (M : model R) (b : nat) (D : dmdp M b).
Implicit Types (p q : state M -> nat) (s t : state M) (g h : state M -> R).

Definition follow p s := successor D s (p s).
(* After n moves a walk is on its cycle; order counts the states that it visits from there. *)
Definition cycle_length p s := order (follow p) (iter (states M) (follow p) s).

(* Average reward: the gain g, and the bias h, which is 0 at the lowest state of each cycle.
   fconnect f s t says that repeating f leads from s to t. *)
Definition anchor p s := forall t, fconnect (follow p) s t -> fconnect (follow p) t s /\ (s <= t)%N.
Definition bias_Q g h s a := reward M s a - g s + h (successor D s a).
Definition gain_bias p g h := forall s,
  [/\ g s = g (follow p s), h s = bias_Q g h s (p s) & anchor p s -> h s = 0].
Definition raises_gain g s a := available M s a /\ g s < g (successor D s a).
Definition raises_bias g h s a :=
  [/\ available M s a, g (successor D s a) = g s & h s < bias_Q g h s a].
(* Any states switch, each to an action that raises its gain, or keeps it and raises its bias.
   The paper's two-phase step, mended, looks at biases only when no action raises a gain. *)
Definition improving_step p q := exists g h, gain_bias p g h /\ forall s, q s <> p s ->
  raises_gain g s (q s) \/ raises_bias g h s (q s).
Definition two_phase_step p q := exists g h, gain_bias p g h /\ forall s, q s <> p s ->
  raises_gain g s (q s) \/ raises_bias g h s (q s) /\ forall t a, ~ raises_gain g t a.
End Deterministic.

(** * The explicit bounds *)

Notation log2 := (trunc_log 2).
(* f has degree at most N and height at most H. *)
Definition within (N H : nat) (f : {poly int}) := (size f <= N.+1)%N /\ forall i, `|f`_i| <= H%:Z.
Definition eval (R : realFieldType) (f : {poly int}) (x : R) := (map_poly intr f).[x].

Local Open Scope nat_scope.
(* Two conditions on the multiplicity z of the root 1. 'C is a binomial, `! a factorial. *)
Definition weight N z := let w := z * (z + 2) in 2 * (N + 1) * (N + 2) + 2 * N * w + w * (w + 3).
Definition feasible N H z :=
  ('C(2 * N, N) <= (1 + N * H ^ 2) * 'C(2 * N, N + z)) &&
  ((N - z)`! * (N + z + 2)`! <= H ^ 2 * weight N z * N`! ^ 2).
Definition max_multiplicity N H := \max_(z < N.+1 | feasible N H z) z.
Definition root_gap N H z := N * N.+1 * 'C(N, z) * H.
Definition height b := 4 * (2 ^ b - 1).
Definition U n b := root_gap (2 * n) (height b) (minn (max_multiplicity (2 * n) (height b)) n).
Definition rate n b := 30 * (Nat.sqrt (n * b) * log2 (n %/ b) + b).
Local Open Scope ring_scope.
Definition threshold (R : realFieldType) n b : R := 1 - (U n b)%:R^-1.

(** * The theorems, with the paper's numbers *)

(* Theorem 2.1, part 1, and its converse. *)
Definition optimality_test_statement := forall R (M : model R) gamma beta p,
  discounted M gamma beta -> policy M p ->
  optimal M gamma p <-> forall s a, available M s a -> Q M gamma p s a <= value M gamma p s.

(* Theorem 2.1, part 2. *)
Definition policy_improvement_statement := forall R (M : model R) gamma beta p q,
  discounted M gamma beta -> policy M q -> (forall s, value M gamma p s <= Q M gamma p s (q s)) ->
  forall s, value M gamma p s <= value M gamma q s /\
    (value M gamma p s < Q M gamma p s (q s) -> value M gamma p s < value M gamma q s).

(* Theorem 3.1, with its constant. *)
Definition scherrer_bound_statement := forall R (M : model R) gamma beta K pi T,
  discounted M gamma beta -> beta ^+ K < 1 - beta -> run M (howard_step M gamma) pi T ->
  (T <= (pairs M - states M) * K)%N.

(* Section 4.2. *)
Definition sign_polynomial_statement := forall R (M : model R) b (D : dmdp M b) p s a a',
  policy M p -> available M s a -> available M s a' ->
  exists f, [/\ within (2 * states M) (height b) f, f.[1] = 0 & forall gamma, 0 <= gamma < 1 ->
    let gap := Q M gamma p s a - Q M gamma p s a' in
    let factor a := 1 - gamma ^+ cycle_length D p (successor D s a) in
    scale D * eval f gamma = gap * factor a * factor a' /\ Num.sg (eval f gamma) = Num.sg gap].

(* Theorem 4.5, with its constant. *)
Definition multiplicity_bound_statement := forall N H z f g,
  f != 0 -> within N H f -> f = g * ('X - 1) ^+ z ->
  (z <= max_multiplicity N H /\ max_multiplicity N H ^ 2 <= 10 * N * (1 + log2 H))%N.

(* Theorem 4.2, with its constants. *)
Definition root_distance_statement := forall (R : realFieldType) N H z f g (x : R),
  within N H f -> f = g * ('X - 1) ^+ z -> g.[1] != 0 ->
  x < 1 -> eval f x = 0 -> x <= 1 - (root_gap N H z)%:R^-1.

(* Lemma 4.1 and Section 4.4: above gamma_q, nothing depends on the discount. R is real closed,
   as the reals are, because gamma_q may be irrational. *)
Definition above_gamma_q_statement :=
  forall (R : rcfType) (M : model R) b (D : dmdp M b) low gamma gamma' p,
  covers_gamma_q M low -> low < gamma < 1 -> low < gamma' < 1 -> policy M p ->
  [/\ forall s a a', available M s a -> available M s a' ->
      Num.sg (Q M gamma p s a - Q M gamma p s a') = Num.sg (Q M gamma' p s a - Q M gamma' p s a'),
    forall q, howard_step M gamma p q <-> howard_step M gamma' p q
    & optimal M gamma p <-> optimal M gamma' p].

(* Section 4.4: gamma_q is at most 1 - 1/U. *)
Definition threshold_bound_statement := forall R (M : model R) b (D : dmdp M b),
  covers_gamma_q M (threshold R (states M) b).

(* Theorem 1.2, explicitly: Scherrer's bound at the threshold holds for every discount. *)
Definition iteration_bound_statement :=
  forall R (M : model R) b (D : dmdp M b) gamma pi T (n := states M),
  (0 < b)%N -> 0 <= gamma < 1 -> run M (howard_step M gamma) pi T ->
  (forall K, threshold R n b ^+ K < 1 - threshold R n b -> (T <= (pairs M - n) * K)%N) /\
  (T <= (pairs M - n) * (U n b * (1 + log2 (U n b))))%N.

(* Theorem 1.2, at the paper's rate: a run visits at most m u 2^u policies, for u = rate n b. *)
Definition iteration_rate_statement :=
  forall R (M : model R) b (D : dmdp M b) gamma pi T (n := states M),
  (0 < n)%N -> (0 < b)%N -> 0 <= gamma < 1 -> run M (howard_step M gamma) pi T ->
  (U n b <= 2 ^ rate n b /\ T + 1 <= pairs M * (rate n b * 2 ^ rate n b))%N.

(* Proposition 1.1: a run visits at most n^5 4^b policies. *)
Definition average_bound_statement :=
  forall R (M : model R) b (D : dmdp M b) pi T, (0 < states M)%N ->
  run M (two_phase_step D) pi T \/ run M (improving_step D) pi T ->
  (T + 1 <= states M ^ 5 * 4 ^ b)%N.
