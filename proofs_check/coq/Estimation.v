(* Section 10: the EM step, the pricing problem, and the certificate of a fit. *)
From CSM Require Import Base Shares.
Local Open Scope ring_scope.

Section Scores.
Variables (R : realFieldType) (N Customer : finType).
Variables (offered : Customer -> {set N}) (bought : Customer -> option N).
Implicit Types w : {set N} -> R.
Notation chance := (chance offered bought).
Notation score := (score offered bought).

Lemma chance_ge0 w t : (forall C, 0 <= w C) -> 0 <= chance w t.
Proof.
move=> w0; rewrite /chance; case: (bought t) => [j|]; apply: sumr_ge0 => // C _.
by rewrite divr_ge0 ?ler0n.
Qed.

Lemma chance_mixture w t : chance w t = \sum_(C : {set N}) w C * chance (single_type R C) t.
Proof.
rewrite /chance; case: (bought t) => [j|].
  by rewrite P_mixture; apply: eq_bigr => C _; rewrite (P_only C 1) mul1r.
by rewrite P0_mixture; apply: eq_bigr => C _; rewrite P0_mixture (sum_only C 1) mul1r.
Qed.

Lemma mean_score w w' : \sum_(C : {set N}) w' C * score w C =
  (\sum_(t : Customer) chance w' t / chance w t) / #|Customer|%:R.
Proof.
under [LHS]eq_bigr => C _ do rewrite mulrA mulr_sumr.
rewrite -mulr_suml exchange_big; congr (_ / _); apply: eq_bigr => t _ /=.
by rewrite (chance_mixture w') mulr_suml; apply: eq_bigr => C _; rewrite mulrA.
Qed.

Lemma score_ge0 w C : (forall D, 0 <= w D) -> 0 <= score w C.
Proof.
move=> w0; rewrite divr_ge0 ?ler0n ?sumr_ge0 // => t _; rewrite divr_ge0 ?chance_ge0 // => D.
by rewrite /single_type; case: ifP; rewrite ?ler01.
Qed.
End Scores.

Lemma em_step_proof : em_step.
Proof.
move=> R N Customer offered bought w some [w0 _] positive; split=> [C|].
  by rewrite mulr_ge0 ?score_ge0.
rewrite mean_score (eq_bigr (fun=> 1)) => [|t _]; last by rewrite divff ?lt0r_neq0.
by rewrite sumr_const divff ?count_neq0.
Qed.

Lemma le_power (R : realFieldType) (x y : R) m : 0 <= x -> x <= y -> x ^+ m <= y ^+ m.
Proof.
move=> x0 xy; elim: m => // m IH; rewrite !exprS.
by apply: le_trans (le_scale x0 IH) (le_scale_right _ xy); rewrite exprn_ge0 // (le_trans x0).
Qed.

(* The geometric mean of the ratios is at most their arithmetic mean, which is a mean of scores. *)
Lemma fit_certificate_proof : fit_certificate.
Proof.
move=> R N Customer offered bought w w' top [w0 _] [w'0 w'1] positive below.
pose ratio t := chance offered bought w' t / chance offered bought w t.
have ratio0 t : 0 <= ratio t by rewrite divr_ge0 ?chance_ge0.
have -> : likelihood offered bought w' = (\prod_t ratio t) * likelihood offered bought w.
  by rewrite -big_split; apply: eq_bigr => t _ /=; rewrite mulfVK ?lt0r_neq0.
apply: le_scale_right; first by apply: prodr_ge0 => t _; apply: ltW.
have [means _] := @leif_AGM _ _ Customer ratio (fun t _ => ratio0 t).
apply: le_trans means (le_power _ _ _); first by rewrite divr_ge0 ?ler0n ?sumr_ge0.
rewrite -mean_score -[top]mul1r -w'1 mulr_suml.
by apply: ler_sum => C _; apply: le_scale.
Qed.

Section Pricing.
Variables (R : realFieldType) (N : finType) (C S : {set N}).
Let misses_all : R := if C :&: S == set0 then 1 else 0.

Lemma shares_are_feasible : pricing_feasible C S #|C :&: S|%:R^-1 misses_all (share R (C :&: S)).
Proof.
split=> [|||i iS]; first by rewrite inverse_ge0 inverse_le1.
- by rewrite /misses_all; case: ifP; rewrite ?ler01.
- under eq_bigr do rewrite -[share _ _ _]mul1r.
  by rewrite mean_of_shares ?subsetIr // mean_const /misses_all; case: ifP; rewrite ?addr0 ?add0r.
rewrite share_ge0 /share /misses_all inE iS andbT; case: (boolP (i \in C)) => iC.
  by rewrite ifN ?add0r ?inverse_le1 //; apply/set0Pn; exists i; rewrite inE iC.
by rewrite !addr0 add0r inverse_ge0 inverse_le1; case: ifP; rewrite ?ler01.
Qed.

Lemma feasible_are_shares h misses u : pricing_feasible C S h misses u ->
  misses = misses_all /\ forall i, i \in S -> u i = share R (C :&: S) i.
Proof.
move=> [_ misses0 total rows].
have level i : i \in S -> u i = if i \in C then h else 0.
  move=> /rows[u0 uh]; case: ifP => _ ux hu _; apply/le_anti; rewrite ?ux ?uh //=.
  by apply: le_shift hu _; ring.
rewrite (eq_bigr _ level) sum_in_meet sum_const (setIC S) /misses_all in total *.
have [none|[k /[dup] kCS /setIP[kC kS]]] := set_0Vmem (C :&: S).
  rewrite none eqxx -total none cards0 mul0r addr0; split=> // i /[dup] iS /level ->.
  by rewrite /share inE ifF //; move/setP/(_ i): none; rewrite !inE iS andbT.
have sure : misses = 0.
  have [_ _ _ _] := rows k kS; rewrite kC => full; apply/le_anti; rewrite misses0 andbT.
  by apply: le_shift full _; ring.
rewrite ifN; last by apply/set0Pn; exists k.
split=> // i /[dup] iS /level ->; rewrite /share inE iS andbT; case: ifP => // _.
by apply: (mulfI (count_neq0 R (card_gt0_of kCS))); rewrite divff ?count_neq0 ?(card_gt0_of kCS) // -[RHS]total sure add0r.
Qed.
End Pricing.

Lemma pricing_24_proof : pricing_24.
Proof.
move=> R N C S; split; first by do 3 eexists; apply: shares_are_feasible.
move=> h misses u /feasible_are_shares[-> shares]; rewrite P0_mixture (sum_only C 1) mul1r.
by split=> // i /shares ->; rewrite (P_only C 1) mul1r.
Qed.
