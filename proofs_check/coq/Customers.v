(* Single customers, as tables of any size, and the axioms that they meet. *)
From CSM Require Import Base Words Inversion Shares Characterization.
Local Open Scope ring_scope.

Section Customers.
Variables (R : realFieldType) (N : finType).
Implicit Types (p q : N -> {set N} -> R) (C S X : {set N}) (v : N -> R).

Definition one_type C j S : R := share R (C :&: S) j.

Lemma table_eq p q : (forall j S, p j S = q j S) -> is_table q -> is_table p.
Proof.
move=> pq table S; rewrite (idle_eq pq); have [rest each] := table S.
by split=> // j; rewrite pq.
Qed.

Lemma one_type_is_model C : exists2 w, is_model w & forall j S, one_type C j S = P w j S.
Proof.
exists (only C 1) => [|j S]; last by rewrite P_only mul1r.
split=> [D|]; first by rewrite /only; case: ifP; rewrite ?ler01.
by rewrite -[RHS]mulr1 -(sum_only C 1 (fun=> 1)); apply: eq_bigr => D _; rewrite mulr1.
Qed.

Lemma one_type_is_table C : is_table (one_type C).
Proof.
have [w /thm_3_7_necessity_proof[table _ _ _] same] := one_type_is_model C.
exact: table_eq same table.
Qed.

Lemma one_type_csm C : default_regularity (one_type C) /\ symmetric_cannibalization (one_type C).
Proof. exact/(thm_3_7_proof (one_type_is_table C))/one_type_is_model. Qed.

Lemma one_type_rum C : block_marschak (one_type C).
Proof. by have [] := one_type_csm C; apply: random_utility_proof (one_type_is_table C). Qed.

Section Logit.
Variable v : N -> R.
Hypothesis positive : forall j, 0 < v j.

Let total_gt0 S : 0 < 1 + \sum_(k in S) v k.
Proof. by rewrite le_plus_gt0 ?ltr01 // sumr_ge0 // => k _; apply: ltW. Qed.

Lemma logit_idle S : idle (logit v) S = (1 + \sum_(k in S) v k)^-1.
Proof.
rewrite /idle /logit; under eq_bigr => j -> do [].
by rewrite -mulr_suml; have := total_gt0 S; move: (\sum_(k in S) _) => x gt0; fractions.
Qed.

Lemma logit_is_table : is_table (logit v).
Proof.
move=> S; rewrite logit_idle invr_ge0 ltW //; split=> // j; rewrite /logit.
by case: ifP => // _; rewrite divr_ge0 // ltW.
Qed.

Lemma logit_mnl : mnl (logit v).
Proof.
move=> S; rewrite logit_idle invr_gt0; split=> // j jS.
by rewrite logit_idle /logit jS set11 divr_gt0 // mulrAC.
Qed.
End Logit.

(* A customer who buys the product of C with the lowest place. No two have the same place. *)
Section Ranking.
Variables (C : {set N}) (place : N -> nat).
Hypothesis distinct : injective place.

Definition before j := [set k in C | (place k < place j)%N].
Definition one_ranking j S : R := if (j \in C :&: S) && (before j :&: S == set0) then 1 else 0.

Lemma one_ranking_idle S : idle one_ranking S = if C :&: S == set0 then 1 else 0.
Proof.
rewrite /idle /one_ranking; have [->|[k kCS]] := set_0Vmem (C :&: S).
  by rewrite eqxx big1 ?subr0 // => j _; rewrite inE.
have [j jCS first] := arg_minnP place kCS.
have /negPf -> : C :&: S != set0 by apply/set0Pn; exists k.
have /setIP[jC jS] := jCS; rewrite (bigD1 j) //= big1 => [|i /andP[iS ij]].
  suff -> : before j :&: S = set0 by rewrite eqxx [j \in _]jCS addr0 subrr.
  apply/setP => i; rewrite !inE; apply/negP => /andP[/andP[iC]]; rewrite ltnNge => /negP + iS.
  by apply; apply: first; apply/setIP.
case: ifP => // /andP[iCS /eqP/setP/(_ j)].
by rewrite !inE jC jS ltn_neqAle first // (inj_eq distinct) eq_sym ij.
Qed.

Lemma one_ranking_is_table : is_table one_ranking.
Proof.
move=> S; rewrite one_ranking_idle; split=> [|j]; first by case: ifP; rewrite ?ler01.
by rewrite /one_ranking; split=> [|/negPf jS]; [case: ifP; rewrite ?ler01 | rewrite inE jS andbF].
Qed.

Lemma H_of_missing (A : {set N}) S :
  H (fun X => if A :&: X == set0 then 1 else 0 : R) S = if S == ~: A then 1 else 0.
Proof.
rewrite -(H_of_sums (fun T => if T == ~: A then 1 else 0)); apply: H_eq => X _.
rewrite setI_eq0 disjoint_sym disjoints_subset big_mkcond (bigD1 (~: A)) //= eqxx.
by rewrite big1 ?addr0 // => T /negPf ->; rewrite if_same.
Qed.

Lemma one_ranking_H0 S : H (idle one_ranking) S = if S == ~: C then 1 else 0.
Proof. by rewrite -H_of_missing; apply: H_eq => X _; apply: one_ranking_idle. Qed.

Lemma one_ranking_H j S :
  j \in S -> H (one_ranking j) S = if (j \in C) && (S == ~: before j) then 1 else 0.
Proof.
move=> jS; have [jC|/negPf jC] := boolP (j \in C); last first.
  by rewrite /H big1 // => X _; rewrite /one_ranking inE jC mulr0.
by rewrite -H_of_missing; apply: H_eq => X /subsetP SX; rewrite /one_ranking inE jC SX.
Qed.

Lemma one_ranking_rum : block_marschak one_ranking.
Proof.
by move=> S; split=> [|j jS]; rewrite ?one_ranking_H0 ?one_ranking_H //; case: ifP; rewrite ?ler01.
Qed.
End Ranking.
End Customers.
