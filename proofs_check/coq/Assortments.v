(* Section 4.1: the structure of optimal assortments, and bounds on revenue. *)
From CSM Require Import Base Shares.
Local Open Scope ring_scope.

Lemma optimum_exists (R : realFieldType) (N : finType) (w : {set N} -> R) r : exists S, optimal w r S.
Proof.
by have [S _ best] := @arg_maxP _ _ _ set0 predT (revenue w r) isT; exists S => T; apply: best.
Qed.

Section Swapping.
Variables (R : realFieldType) (N : finType) (w : {set N} -> R) (r : N -> R).
Hypothesis w0 : forall C, 0 <= w C.
Implicit Types C S X : {set N}.

Lemma mean_swap X i j : i \in X -> j \notin X ->
  mean r (j |: X :\ i) = mean r X + (r j - r i) / #|X|%:R.
Proof.
move=> iX /negPf jX; have jXi : j \notin X :\ i by rewrite inE jX andbF.
rewrite /mean big_setU1 // cardsU1 jXi (big_setD1 i iX) (cardsD1 i X) iX /=.
by move: (\sum_(k in X :\ i) r k) (_ ^-1) => others scale; ring.
Qed.

(* Within a block, j takes over exactly the sales of i. *)
Lemma revenue_swap S i j : same_block w i j -> i \in S -> j \notin S ->
  revenue w r (j |: S :\ i) = revenue w r S + (r j - r i) * P w i S.
Proof.
move=> same iS jS; rewrite !revenue_mixture P_mixture mulr_sumr -big_split; apply: eq_bigr => C _ /=.
have [->|/same ij] := eqVneq (w C) 0; first by ring.
rewrite setIUr setIDA /share inE iS andbT; case: ifP ij => iC /esym jC.
  by rewrite (setIidPr _) ?sub1set // mean_swap ?inE ?iC ?jC //; ring.
suff -> : C :&: [set j] :|: (C :&: S) :\ i = C :&: S by ring.
apply/setP => k; rewrite !inE; case: eqP => [->|_]; first by rewrite jC andbF.
by case: eqP => [->|_]; rewrite ?iC ?andbF.
Qed.

Lemma P_ge0 i S : 0 <= P w i S.
Proof. by apply: sumr_ge0 => C _; rewrite divr_ge0 ?ler0n. Qed.

Lemma P_gt0 i S C : w C != 0 -> i \in C :&: S -> 0 < P w i S.
Proof.
move=> wC iCS; apply: lt_le_trans (le_term_sum (k := C) _ _) => //.
  by rewrite divr_gt0 ?ltr0n ?(card_gt0_of iCS) // lt0r wC w0.
by move=> D _; rewrite divr_ge0 ?ler0n.
Qed.

(* Of all optima, take one whose products stand highest in the order. *)
Lemma ordered_optimum (above : rel N) :
  transitive above -> irreflexive above -> (forall i j, above j i -> r i <= r j) ->
  exists2 S, optimal w r S & forall i j, same_block w i j -> above j i -> i \in S -> j \in S.
Proof.
move=> trans irr dearer; have [S0 best] := optimum_exists w r.
pose height j := #|[set i | above j i]|.
have [S tied highest] := @arg_maxnP _ S0 (fun S => revenue w r S0 <= revenue w r S)
  (fun S => \sum_(j in S) height j)%N (lexx _).
exists S => [T|i j same ji iS]; first exact: le_trans tied.
apply: contraT => jS; have /highest : revenue w r S0 <= revenue w r (j |: S :\ i).
  rewrite revenue_swap // -[X in X <= _]addr0 le_plus // mulr_ge0 ?P_ge0 // subr_ge0.
  exact: dearer.
rewrite /= big_setU1 ?inE ?(negPf jS) ?andbF // (big_setD1 i iS) /= leq_add2r leqNgt proper_card //.
apply/properP; split; last by exists i; rewrite !inE ?irr.
by apply/subsetP => k /[!inE]; apply: trans.
Qed.
End Swapping.

Lemma thm_4_1_proof : thm_4_1.
Proof.
move=> R N w r [w0 _] _; split.
  apply: (@ordered_optimum _ _ w r w0 (fun j i => r i < r j)) => [j k i kj ij|i|i j /ltW //].
    exact: lt_trans kj.
  exact: ltxx.
move=> S i j best same [C wC iC] ij iS; apply: contraT => jS.
have := best (j |: S :\ i); rewrite revenue_swap // -subr_ge0 opprD addNKr oppr_ge0 leNgt.
by rewrite mulr_gt0 ?subr_gt0 // (P_gt0 w0 wC) // inE iC.
Qed.

Section Candidates.
Variables (R : realFieldType) (N : finType) (w : {set N} -> R) (r : N -> R).
Implicit Types B C S T : {set N}.
Let types := [set C | w C != 0].

Lemma blockP i j : reflect (same_block w i j) (j \in block w i).
Proof. by rewrite inE; apply: (iffP forall_inP) => same C /same /eqP. Qed.

Lemma comes_before_transitive : transitive (comes_before r).
Proof.
move=> j k i; rewrite /comes_before => /orP[kj|/andP[/eqP <- kj]] /orP[ji|/andP[/eqP -> ji]].
- by rewrite (lt_trans ji kj).
- by rewrite kj.
- by rewrite ji.
by rewrite eqxx (ltn_trans kj ji) orbT.
Qed.

Lemma comes_before_total i j : i != j -> comes_before r i j || comes_before r j i.
Proof.
rewrite /comes_before -(inj_eq (@enum_rank_inj N)) neq_ltn.
by case: (ltgtP (r i) (r j)).
Qed.

Lemma candidateP S :
  reflect (forall i j, same_block w i j -> comes_before r j i -> i \in S -> j \in S) (S \in candidates w r).
Proof.
rewrite inE; apply: (iffP forall_inP) => [closed i j /blockP same ji /closed|closed i iS].
  by move=> /forall_inP/(_ j same)/implyP; apply.
by apply/forall_inP => j /blockP same; apply/implyP => /(closed i j same); apply.
Qed.

Lemma some_candidate_optimal : (forall C, 0 <= w C) -> exists2 S, S \in candidates w r & optimal w r S.
Proof.
move=> w0; have [||S best /candidateP] := ordered_optimum w0 comes_before_transitive _ _ (r := r).
- by move=> i; rewrite /comes_before ltxx ltnn andbF.
- by move=> i j /orP[/ltW|/andP[/eqP ->]].
by exists S.
Qed.

(* A candidate is fixed by how many products it takes from each block. *)
Lemma candidate_fixed S T i : S \in candidates w r -> T \in candidates w r ->
  #|S :&: block w i| = #|T :&: block w i| -> i \in S -> i \in T.
Proof.
move=> /candidateP Sclosed /candidateP Tclosed equal iS; apply: contraT => iT.
suff /proper_card : T :&: block w i \proper S :&: block w i by rewrite equal ltnn.
apply/properP; split; last by exists i; rewrite in_setI ?(negPf iT) // iS; apply/blockP.
apply/subsetP => j /setIP[jT /[dup] ji /blockP same]; rewrite in_setI ji andbT.
have /comes_before_total/orP[before|] : i != j by apply: contraNneq iT => ->.
  by rewrite (Tclosed j i) // in iT => C /same.
by move=> /(Sclosed i j same); apply.
Qed.

Lemma few_candidates : (#|candidates w r| <= \prod_(B in blocks w) (#|B| + 1))%N.
Proof.
pose most B := if B \in blocks w then #|B| else 0%N.
pose sizes S := [ffun B => inord (minn #|S :&: B| (most B)) : 'I_#|N|.+1].
have sizesE S B : sizes S B = minn #|S :&: B| (most B) :> nat.
  by rewrite ffunE inordK // ltnS geq_min max_card.
rewrite -(@card_in_imset _ _ sizes) => [|S T Sc Tc same]; last first.
  have equal i : #|S :&: block w i| = #|T :&: block w i|.
    have := sizesE S (block w i); rewrite same sizesE /most imset_f //.
    by rewrite !(minn_idPl _) ?subset_leq_card ?subsetIr.
  by apply/setP => i; apply/idP/idP; apply: candidate_fixed.
pose allowed B := [pred m : 'I_#|N|.+1 | (m <= most B)%N].
apply: (@leq_trans #|family allowed|).
  apply/subset_leq_card/subsetP => _ /imsetP[S _ ->]; apply/familyP => B.
  by rewrite inE sizesE geq_minr.
rewrite card_family foldrE big_image [X in (_ <= X)%N]big_mkcond; apply: eq_leq; apply: eq_bigr => B _.
have fits : ((most B).+1 <= #|N|.+1)%N by rewrite ltnS /most; case: ifP; rewrite ?max_card.
rewrite -sum1_card -(big_ord_widen _ (fun=> 1%N) fits) sum1_card card_ord /most.
by case: ifP; rewrite ?addn1.
Qed.

(* A block is fixed by the types that consider it. *)
Lemma few_blocks : (#|blocks w| <= 2 ^ #|types|)%N.
Proof.
pose of_types (A : {set {set N}}) := [set j | [forall C, (w C != 0) ==> ((C \in A) == (j \in C))]].
rewrite -card_powerset; apply: leq_trans (leq_imset_card of_types _).
apply/subset_leq_card/subsetP => _ /imsetP[i _ ->]; apply/imsetP.
exists [set C in types | i \in C]; first by rewrite powersetE setIdE subsetIl.
by apply/setP => j; rewrite !inE; apply: eq_forallb => C; rewrite !inE; case: (w C != 0).
Qed.

Lemma few_sizes : (\prod_(B in blocks w) (#|B| + 1) <= (#|N| + 1) ^ 2 ^ #|types|)%N.
Proof.
apply: leq_trans (leq_pexp2l _ few_blocks); rewrite ?addn_gt0 ?orbT // -prod_nat_const.
apply: (big_ind2 leq) => // [m1 m2 k1 k2|B _]; first exact: leq_mul.
by rewrite leq_add2r max_card.
Qed.
End Candidates.

Lemma prop_4_2_proof : prop_4_2.
Proof.
move=> R N w r [w0 _]; split=> [S i j same ij iS jS|].
  by rewrite revenue_swap // -subr_ge0 addrC addKr mulr_ge0 ?subr_ge0 ?P_ge0.
by split; [apply: some_candidate_optimal | rewrite few_candidates few_sizes].
Qed.

Section Formulation.
Variables (R : realFieldType) (N : finType) (w : {set N} -> R) (S : {set N}).

Lemma shares_feasible : milp_feasible w S (fun C => #|C :&: S|%:R^-1) (fun C => share R (C :&: S)).
Proof.
move=> C _; split=> [||i iC]; first by rewrite inverse_ge0 inverse_le1.
  under eq_bigr do rewrite -[share _ _ _]mul1r.
  by rewrite mean_of_shares ?subsetIl // mean_const; case: ifP; rewrite ?ler01.
rewrite share_ge0 /share inE iC /=.
by case: ifP; rewrite ?addr0 ?add0r ?inverse_le1 ?inverse_ge0.
Qed.

(* The rows make u equal to h on the offered products, and zero elsewhere. *)
Lemma feasible_below_share h u C i :
  milp_feasible w S h u -> w C != 0 -> i \in C -> u C i <= share R (C :&: S) i.
Proof.
move=> feasible /feasible[_ total rows] iC; rewrite /share inE iC /=.
have [_ uh + _] := rows i iC; case: ifP => // iS _; apply: le_trans uh _.
have met : (0 < #|C :&: S|)%N by apply: (@card_gt0_of _ _ i); rewrite inE iC.
apply: (@le_unscale _ #|C :&: S|%:R); rewrite ?ltr0n // divff ?count_neq0 //.
apply: le_trans total; rewrite -sum_const -sum_in_meet; apply: ler_sum => k /rows[].
by case: ifP => // _ _ _ _ hu; apply: le_shift hu _; ring.
Qed.

Lemma objective_of_shares r : milp_objective w r (fun C => share R (C :&: S)) = revenue w r S.
Proof. by rewrite revenue_mixture; apply: eq_bigr => C _; rewrite mean_of_shares ?subsetIl. Qed.
End Formulation.

Lemma milp_12_proof : milp_12.
Proof.
move=> R N w r S [w0 _] r0; rewrite -objective_of_shares; split=> [||h u C i|h u feasible].
- by eexists; exact: shares_feasible.
- by [].
- exact: feasible_below_share.
apply: ler_sum => C _; have [->|wC] := eqVneq (w C) 0; rewrite ?mul0r // le_scale //.
by apply: ler_sum => i iC; rewrite le_scale // (feasible_below_share feasible).
Qed.

Lemma offer_everything_proof : offer_everything.
Proof.
move=> R N w r k S [w0 _] r0 small; rewrite !revenue_mixture mulr_sumr; apply: ler_sum => C _.
have [->|/small Ck] := eqVneq (w C) 0; rewrite ?mul0r ?mulr0 // [X in _ <= X]mulrCA le_scale // setIT.
have [->|] := eqVneq C set0; first by rewrite set0I /mean big_set0 !mul0r mulr0.
rewrite -card_gt0 => C0; apply: (@le_trans _ _ (\sum_(j in C) r j)).
  apply: le_trans (le_scale _ (inverse_le1 _ _)) _; first exact: sumr_ge0.
  by rewrite mulr1 le_sum_wider // => j /setIP[].
rewrite -[X in X <= _](mulfVK (count_neq0 R C0)) [X in _ <= X]mulrC le_scale ?ler_nat //.
by rewrite divr_ge0 ?ler0n ?sumr_ge0.
Qed.

Lemma le_bigmax_at (R : realFieldType) (I : finType) (p : pred I) (f : I -> R) k :
  p k -> f k <= \big[Num.max/0]_(i | p i) f i.
Proof.
move=> pk; elim: (index_enum I) (mem_index_enum k) => // i rest IH.
rewrite big_cons inE => /orP[/eqP <-|/IH below]; last first.
  by case: ifP => // _; apply: le_trans below _; case: (leP (f i)) => // /ltW.
by rewrite pk; set others := \big[_/_]_(_ <- rest | _) _; case: (leP (f k) others).
Qed.

Lemma relaxation_bounds (R : realFieldType) (N : finType) (w : {set N} -> R) r m S :
  revenue w r S <= relaxed_revenue w r m + \sum_(i in S) \sum_(C : {set N} | i \in C) m C i.
Proof.
rewrite revenue_mixture (exchange_big_dep predT) //= -big_split; apply: ler_sum => C _ /=.
pose worth Z := w C * mean r Z - \sum_(i in Z) m C i.
have /(@le_bigmax_at _ _ (fun Z : {set N} => Z \subset C) worth) := subsetIl C S.
rewrite (eq_bigl (fun i => i \in C :&: S) (m C)) => [below|i]; last by rewrite inE andbC.
by apply: le_shift below _; rewrite opprB addrA.
Qed.

Lemma multiplier_bound_proof : multiplier_bound.
Proof.
move=> R N w r m S total; split=> [zero|Row uses limit price rows charged].
  by have := relaxation_bounds w r m S; rewrite [X in _ + X]big1 ?addr0 // => i _; apply: zero.
apply: le_trans (relaxation_bounds w r m S) (le_plus (lexx _) _).
rewrite (eq_bigr _ (fun i _ => charged i)) exchange_big; apply: ler_sum => k _ /=.
by have [price0 within] := rows k; rewrite -mulr_sumr le_scale.
Qed.
