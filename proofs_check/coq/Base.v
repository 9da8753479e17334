(* A few facts on order and on sums. *)
From CSM Require Export Versions Statements.
Export Order.TTheory GRing.Theory Num.Theory.
#[export] Set Implicit Arguments. #[export] Unset Strict Implicit.
Local Open Scope ring_scope.

(* MathComp renamed its lemmas on order and arithmetic after 1.15, so these come from the few
   that kept their names. *)
Section Inequalities.
Variable R : realFieldType.
Implicit Types x y z t : R.

Lemma le_by gap x y : 0 <= gap -> y - x = gap -> x <= y.
Proof. by move=> + E; rewrite -E subr_ge0. Qed.

Lemma lt_by gap x y : 0 < gap -> y - x = gap -> x < y.
Proof. by move=> + E; rewrite -E subr_gt0. Qed.

Lemma le_shift z t x y : z <= t -> y - x = t - z -> x <= y.
Proof. by rewrite -subr_ge0; apply: le_by. Qed.

Lemma same_sign x y : x = y -> (0 <= x) = (0 <= y).
Proof. by move->. Qed.

Lemma le_plus x y z t : x <= y -> z <= t -> x + z <= y + t.
Proof.
move=> xy zt; apply: (@le_by ((y - x) + (t - z))); last ring.
by rewrite addr_ge0 ?subr_ge0.
Qed.

Lemma le_plus_gt0 x y : 0 < x -> 0 <= y -> 0 < x + y.
Proof. by move=> x0 y0; apply: lt_le_trans x0 _; apply: le_by y0 _; ring. Qed.

Lemma le_scale z x y : 0 <= z -> x <= y -> z * x <= z * y.
Proof. by move=> z0 xy; rewrite -subr_ge0 -mulrBr mulr_ge0 ?subr_ge0. Qed.

Lemma le_scale_right z x y : 0 <= z -> x <= y -> x * z <= y * z.
Proof. by rewrite ![_ * z]mulrC; apply: le_scale. Qed.

Lemma le_unscale z x y : 0 < z -> z * x <= z * y -> x <= y.
Proof. by move=> z0; rewrite -subr_ge0 -mulrBr pmulr_rge0 ?subr_ge0. Qed.

Lemma le_inverse x y : 0 < x -> x <= y -> y^-1 <= x^-1.
Proof.
move=> x0 xy; have y0 := lt_le_trans x0 xy.
apply: (@le_by ((y - x) / x / y)); last by fractions.
by rewrite !divr_ge0 ?subr_ge0 // ltW.
Qed.

Lemma le_of_squares x y : 0 <= y -> x ^+ 2 <= y ^+ 2 -> x <= y.
Proof.
move=> y0 squares; have /orP[//|yx] : (x <= y) || (y < x) by case: leP.
have x0 := le_lt_trans y0 yx.
apply: le_unscale x0 _; rewrite -expr2; apply: le_trans squares _.
by rewrite expr2 le_scale_right // ltW.
Qed.

Lemma count_neq0 m : (0 < m)%N -> m%:R != 0 :> R.
Proof. by rewrite pnatr_eq0 lt0n. Qed.

Lemma fact_neq0 m : m`!%:R != 0 :> R.
Proof. exact/count_neq0/fact_gt0. Qed.

Lemma inverse_ge0 m : 0 <= m%:R^-1 :> R.
Proof. by rewrite invr_ge0 ler0n. Qed.

Lemma le_inverse_count m k : (0 < m)%N -> (m <= k)%N -> k%:R^-1 <= m%:R^-1 :> R.
Proof. by move=> m0 mk; rewrite le_inverse ?ltr0n ?ler_nat. Qed.

Lemma inverse_le1 m : m%:R^-1 <= 1 :> R.
Proof.
by case: m => [|m]; rewrite ?invr0 ?ler01 // -[X in _ <= X]invr1 (@le_inverse_count 1).
Qed.

Lemma count_over_itself m : m%:R / m%:R = (if m == 0%N then 0 else 1) :> R.
Proof. by case: m => [|m]; rewrite ?mul0r ?divff ?count_neq0. Qed.
End Inequalities.

Section Sums.
Variables (R : realFieldType) (I : finType).
Implicit Types (f : I -> R) (A B : {set I}).

Lemma sum_const A (x : R) : \sum_(i in A) x = #|A|%:R * x.
Proof. by rewrite sumr_const mulr_natl. Qed.

Lemma sum_at k f : \sum_i (if i == k then f i else 0) = f k.
Proof. by rewrite -big_mkcond big_pred1_eq. Qed.

Lemma sum_in_meet A B f : \sum_(i in A) (if i \in B then f i else 0) = \sum_(i in A :&: B) f i.
Proof. by rewrite -big_mkcondr; apply: eq_bigl => i; rewrite inE. Qed.

Lemma le_sum_wider (p q : pred I) f :
  (forall i, p i -> q i) -> (forall i, q i -> 0 <= f i) -> \sum_(i | p i) f i <= \sum_(i | q i) f i.
Proof.
move=> pq f0; rewrite big_mkcond [X in _ <= X]big_mkcond; apply: ler_sum => i _.
by case: ifP => [/pq -> //|_]; case: ifP => // /f0.
Qed.

Lemma le_term_sum (p : pred I) f k : p k -> (forall i, p i -> 0 <= f i) -> f k <= \sum_(i | p i) f i.
Proof.
by move=> pk f0; rewrite -(sum_at k f) -big_mkcond le_sum_wider // => i /eqP ->.
Qed.

Lemma card_gt0_of A k : k \in A -> (0 < #|A|)%N.
Proof. by move=> kA; apply/card_gt0P; exists k. Qed.

Lemma set_size_ind (Q : {set I} -> Prop) :
  (forall A, (forall k, k \in A -> Q (A :\ k)) -> Q A) -> forall A, Q A.
Proof.
move=> step A; have [m] := ubnP #|A|; elim: m A => // m IH A small.
by apply: step => k kA; apply: IH; rewrite (cardsD1 k) kA in small.
Qed.
End Sums.
