(* Every theorem of Statements.v and Supporting.v, with exactly the statement that stands there. *)
From mathcomp Require Import all_ssreflect all_algebra.
From Certify Require Multiplicity RootDistance.
From Certify Require Import Statements Supporting Values Runs Scherrer Ladder SignPolynomial.
From Certify Require Import Rate Threshold GammaQ GainBias AverageImprovement AverageBound.

Theorem values_exist_uniquely : values_exist_uniquely_statement.
Proof.
move=> R M gamma beta p W disc pol; split=> [|is_value s]; first exact: (value_unique disc).
by rewrite is_value (bellman disc) //; apply/esym/backup_ext.
Qed.

Theorem residual_bound : residual_bound_statement.
Proof. by move=> R M gamma beta p W e disc; apply: Values.residual_bound. Qed.

Theorem optimality_test : optimality_test_statement.
Proof. by move=> R M gamma beta p disc; apply: (optimalP disc). Qed.

Theorem policy_improvement : policy_improvement_statement.
Proof.
move=> R M gamma beta p q disc pol better s.
by split; [apply: (improvement_le disc) | apply: (improvement_lt disc)].
Qed.

Theorem runs_exist : runs_exist_statement.
Proof. by move=> R M gamma beta p disc; apply: (howard_reaches_optimal disc). Qed.

Theorem scherrer_bound : scherrer_bound_statement.
Proof. exact: scherrer. Qed.

Theorem ladder_takes_n_steps : ladder_takes_n_steps_statement.
Proof.
move=> R n gamma M /andP[gamma0 gamma1]; split.
- exact: inhabits (ladder_dmdp R n).
- exact: ladder_run_exists.
- exact: ladder_run.
Qed.

Theorem sign_polynomial : sign_polynomial_statement.
Proof.
move=> R M b D p s a a' pol sa sa'; exists (sign_poly D p s a a'); split.
- exact: sign_poly_within.
- exact: sign_poly_at1.
- by move=> gamma range; split; [apply: sign_polyE | apply: sign_poly_sign].
Qed.

Theorem multiplicity_inequalities : multiplicity_inequalities_statement.
Proof.
move=> R N z f g f0 small factors; split; first exact: Multiplicity.multiplicity_plain factors.
by rewrite -weighted_tailE; apply: Multiplicity.multiplicity_weighted factors.
Qed.

Theorem multiplicity_bound : multiplicity_bound_statement.
Proof.
move=> N H z f g f0 small factors; split; last exact: max_multiplicity_log.
exact: possible_le_max (Multiplicity.multiplicity_possible f0 small factors).
Qed.

Theorem root_distance : root_distance_statement.
Proof.
move=> R N H z f g x small factors g1 x1 /eqP is_root.
exact: RootDistance.root_distance small factors g1 x1 is_root.
Qed.

Theorem above_gamma_q : above_gamma_q_statement.
Proof.
move=> R M b D low gamma gamma' p covers high high' pol.
have there := covered_signs D covers pol high high'.
have back := covered_signs D covers pol high' high.
have range := covered_range covers high; have range' := covered_range covers high'.
split=> [//|q|]; split; try exact: signs_step.
  exact: (signs_optimal pol there D).
exact: (signs_optimal pol back D).
Qed.

Theorem threshold_bound : threshold_bound_statement.
Proof. exact: threshold_covers. Qed.

Theorem signs_constant : signs_constant_statement.
Proof. by move=> R M b D gamma gamma' p s a a' high high' pol; apply: (same_sign D). Qed.

Theorem steps_constant : steps_constant_statement.
Proof.
move=> R M b D gamma gamma' p q high high' pol.
by split; split; [apply: (same_step D).. | apply: (same_optimal D) | apply: (same_optimal D)].
Qed.

Theorem iteration_bound : iteration_bound_statement.
Proof.
move=> R M b D gamma pi T n b0 range is_run.
by split; [apply: (bound_at_threshold D range is_run) | apply: (explicit_bound D range is_run)].
Qed.

Theorem iteration_rate : iteration_rate_statement.
Proof.
move=> R M b D gamma pi T n n0 b0 range is_run.
by split; [apply/ltnW/U_lt_rate | apply: (bound_at_rate D range is_run)].
Qed.

Theorem gain_bias_exist_uniquely : gain_bias_exist_uniquely_statement.
Proof.
move=> R M b D p; exists (gain D p), (bias D p); split=> [|g h s solves]; first exact: gain_biasP.
by rewrite (gain_unique solves) (bias_unique solves).
Qed.

Theorem average_optimality_test : average_optimality_test_statement.
Proof.
move=> R M b D p g h q g' h' s _ stuck pol solves.
exact: (unimprovable_gain solves s pol stuck).
Qed.

Theorem average_runs_exist : average_runs_exist_statement.
Proof. exact: two_phase_reaches_end. Qed.

Theorem average_bound : average_bound_statement.
Proof.
move=> R M b D pi T n0 either; apply: leq_trans (leq_add (leqnn T) n0) _.
by apply: (improving_run (D := D) (pi := pi)); case: either => // /two_phase_run.
Qed.
