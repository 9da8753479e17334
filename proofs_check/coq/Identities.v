(* Section 8: sums of binomial coefficients. *)
From CSM Require Import Base.
Local Open Scope ring_scope.

Section Alternating.
Variable R : realFieldType.
Implicit Types f : nat -> R.

Definition alternating m f := \sum_(i < m.+1) (-1) ^+ i * 'C(m, i)%:R * f i.

Lemma alternating0 f : alternating 0 f = f 0%N.
Proof. by rewrite /alternating big_ord1 expr0 bin0 !mul1r. Qed.

(* Pascal's rule. *)
Lemma alternatingS m f : alternating m.+1 f = alternating m f - alternating m (fun i => f i.+1).
Proof.
have -> : alternating m f = \sum_(i < m.+2) (-1) ^+ i * 'C(m, i)%:R * f i.
  by rewrite big_ord_recr /= bin_small // mulr0 mul0r addr0.
rewrite /alternating big_ord_recl [X in _ = X - _]big_ord_recl !bin0 -addrA -sumrB.
by congr (_ + _); apply: eq_bigr => i _; rewrite lift0 binS natrD exprS; ring.
Qed.

Lemma alternating_eq m f g : f =1 g -> alternating m f = alternating m g.
Proof. by move=> fg; apply: eq_bigr => i _; rewrite fg. Qed.

Lemma alternating_const m x : alternating m (fun=> x) = if m == 0%N then x else 0.
Proof. by case: m => [|m]; rewrite ?alternating0 // alternatingS subrr. Qed.

(* a! b! / (a + b + 1)!, which is Euler's beta function at a + 1 and b + 1. *)
Definition beta a b : R := (a`! * b`!)%:R / (a + b).+1`!%:R.

Lemma beta0 b : beta 0 b = b.+1%:R^-1.
Proof. by rewrite /beta add0n factS fact0 mul1n natrM; fractions. Qed.

Lemma betaS a b : beta a.+1 b = beta a b - beta a b.+1.
Proof.
rewrite /beta addSn addnS !factS !natrM.
by fractions.
Qed.

Lemma beta_ratio a b : (a + b).+2%:R * beta a b.+1 = b.+1%:R * beta a b.
Proof.
by rewrite /beta addnS !factS !natrM; fractions.
Qed.

Lemma beta_at0 a : beta a 0 = a.+1%:R^-1.
Proof. by rewrite -beta0 /beta mulnC addnC. Qed.

Lemma beta_ge0 a b : 0 <= beta a b.
Proof. by rewrite divr_ge0 ?ler0n. Qed.

Lemma alternating_reciprocal m b : alternating m (fun i => (i + b.+1)%:R^-1) = beta m b.
Proof.
elim: m b => [|m IH] b; first by rewrite alternating0 beta0.
rewrite alternatingS betaS -!IH; congr (_ - _).
by apply: alternating_eq => i; rewrite addSnnS.
Qed.

Lemma harm0 : harm R 0 = 0.
Proof. exact: big_ord0. Qed.

Lemma harmS m : harm R m.+1 = harm R m + m.+1%:R^-1.
Proof. exact: big_ord_recr. Qed.

Lemma alternating_harmonic m : alternating m (fun i => i%:R^-1) = - harm R m.
Proof.
elim: m => [|m IH]; first by rewrite alternating0 harm0 invr0 oppr0.
rewrite alternatingS IH harmS opprD -beta_at0 -alternating_reciprocal; congr (_ - _).
by apply: alternating_eq => i; rewrite addn1.
Qed.

Lemma binomial_ratio_sum m d :
  \sum_(i < m.+1) 'C(m, i)%:R / 'C(m + d, i)%:R = (m + d).+1%:R / d.+1%:R :> R.
Proof.
elim: m => [|m IH]; first by rewrite big_ord1 !bin0 !divff ?count_neq0.
have lower k i : 'C(k.+1, i.+1)%:R = k.+1%:R * 'C(k, i)%:R / i.+1%:R :> R.
  by rewrite -natrM (mul_bin_diag k.+1) natrM; fractions.
rewrite big_ord_recl !bin0 addSn.
rewrite (eq_bigr (fun i : 'I_m.+1 => m.+1%:R / (m + d).+1%:R * ('C(m, i)%:R / 'C(m + d, i)%:R))).
  by rewrite -mulr_sumr IH; fractions.
move=> i _; have nz : 'C(m + d, i)%:R != 0 :> R.
  by rewrite count_neq0 // bin_gt0; have := ltn_ord i; lia.
by rewrite lift0 !lower; fractions.
Qed.
End Alternating.

Lemma id_alternating_proof : id_alternating.
Proof. by move=> R m; rewrite -alternating_const; apply: eq_bigr => i _; rewrite mulr1. Qed.

Lemma id_linear_proof : id_linear.
Proof.
move=> R m; rewrite -/(alternating m (fun i => i%:R)).
case: m => [|m]; first by rewrite alternating0.
rewrite alternatingS eqSS -alternating_const -sumrB.
by apply: eq_bigr => i _; ring.
Qed.

Lemma id_reciprocal_proof : id_reciprocal.
Proof. by move=> R m [//|b] _; rewrite subn1 [(m + _)%N]addnS; apply: alternating_reciprocal. Qed.

Lemma id_harmonic_proof : id_harmonic.
Proof.
move=> R m; rewrite -[RHS]opprK -alternating_harmonic /alternating big_ord_recl invr0 mulr0 add0r.
rewrite big_add1 big_mkord -sumrN; apply: eq_bigr => i _.
by rewrite lift0 (exprS _ i.+1) mulN1r !mulNr.
Qed.

Lemma lem_8_1_proof : lem_8_1.
Proof.
move=> R m s ms; have [d ->] : exists d, s = (m + d).+1 by exists (s - m - 1)%N; lia.
by rewrite subn1 binomial_ratio_sum; congr (_ / _%:R); lia.
Qed.
