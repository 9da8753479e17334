(* Section 4.2: the reduction from independent set, and the sharper bound. *)
From CSM Require Import Base Identities Shares.
Local Open Scope ring_scope.

(* If at most u·t of the numbers m i are t or less, their reciprocals sum to at most those of
   u ones, u twos, and so on. *)
Section Layers.
Variables (R : realFieldType) (I : finType) (S : {set I}) (m : I -> nat) (u : nat).
Hypothesis few : forall t, (#|[set i in S | m i <= t]| <= u * t)%N.

Let excess q : R := \sum_(i in S) (if (m i <= q)%N then (m i)%:R^-1 - q.+1%:R^-1 else 0).

Lemma excess_step q :
  excess q.+1 = excess q + #|[set i in S | (m i <= q.+1)%N]|%:R * (q.+1%:R^-1 - q.+2%:R^-1).
Proof.
rewrite -sum_const setIdE -sum_in_meet -big_split; apply: eq_bigr => i _ /=.
by rewrite inE -[(m i <= q)%N]ltnS; case: (ltngtP (m i) q.+1) => [_|_|->]; ring.
Qed.

Lemma excess_small q : excess q <= u%:R * harm R q - (u * q)%:R / q.+1%:R.
Proof.
elim: q => [|q IH].
  rewrite harm0 muln0 mulr0 mul0r subrr /excess big1 // => i iS; rewrite ifF //.
  by have := few 0; rewrite muln0 leqn0 => /eqP/card0_eq/(_ i); rewrite !inE iS.
have step0 : 0 <= q.+1%:R^-1 - q.+2%:R^-1 :> R by rewrite subr_ge0 le_inverse_count.
have := few q.+1; rewrite -(ler_nat R) => /(le_scale_right step0) /(le_plus IH) bound.
by rewrite excess_step harmS; apply: le_shift bound _; fractions.
Qed.

Lemma reciprocals_small q : (#|S| <= u * q)%N -> \sum_(i in S) (m i)%:R^-1 <= u%:R * harm R q.
Proof.
rewrite -(ler_nat R) => /(le_scale_right (inverse_ge0 R q.+1)) /(le_plus (excess_small q)).
rewrite subrK; apply: le_trans; rewrite -sum_const -big_split; apply: ler_sum => i _ /=.
by case: leqP => [_|large]; rewrite ?subrK // add0r le_inverse_count.
Qed.
End Layers.

Section Greedy.
Variables (n : nat) (edge : rel 'I_n).
Implicit Types (i k : 'I_n) (A S U : {set 'I_n}).
Notation type := (vertex_type edge).

Lemma own_type i : i \in type i.
Proof. exact: setU11. Qed.

Lemma independentP U : reflect {in U &, forall u v, ~~ edge u v} (independent edge U).
Proof.
apply: (iffP forall_inP) => [none u v /none/forall_inP|none u uU]; first exact.
by apply/forall_inP => v; apply: none.
Qed.

Let keep A i U := if (i \in A) && [forall k in U, i \notin type k] then i |: U else U.

Lemma pass_inside A order : {subset foldr (keep A) set0 order <= [predI A & order]}.
Proof.
elim: order => [|i rest IH] k /=; first by rewrite inE.
rewrite {1}/keep; case: ifP => [/andP[iA _] /setU1P[->|]|_]; first by rewrite !inE iA eqxx.
  by move=> /IH; rewrite !inE => /andP[-> ->]; rewrite orbT.
by move=> /IH; rewrite !inE => /andP[-> ->]; rewrite orbT.
Qed.

Lemma greedy_inside A : greedy edge A \subset A.
Proof. by apply/subsetP => i /pass_inside /andP[]. Qed.

(* A vertex is kept, or lies in the type of one that is. *)
Lemma greedy_reaches A i : i \in A -> exists2 k, k \in greedy edge A & i \in type k.
Proof.
move=> iA; have : i \in enum 'I_n by rewrite mem_enum.
rewrite /greedy; elim: (enum _) => //= j rest IH /[!inE] /orP[/eqP <-|/IH[k kept ik]].
  rewrite iA /=; case: ifPn => [_|/forall_inPn[k kept /negPn]]; last by exists k.
  by exists i; rewrite ?setU11.
by exists k => //; case: ifP; rewrite // setU1r.
Qed.

Lemma greedy_large A S : A \subset S -> (#|A| <= \sum_(k in greedy edge A) #|type k :&: S|)%N.
Proof.
move=> /subsetP AS; apply: (@leq_trans #|\bigcup_(k in greedy edge A) (type k :&: S)|).
  apply/subset_leq_card/subsetP => i iA; have [k kept ik] := greedy_reaches iA.
  by apply/bigcupP; exists k; rewrite // in_setI ik AS.
apply: (big_ind2 (fun X m => #|X : {set 'I_n}| <= m)%N) => [|X m Y l Xm Yl|//]; first by rewrite cards0.
by rewrite cardsU (leq_trans (leq_subr _ _)) ?leq_add.
Qed.

Lemma uncrowded_inside S t : uncrowded edge S t \subset S.
Proof. by rewrite /uncrowded setIdE subsetIl. Qed.

Lemma uncrowded_few S t : (#|uncrowded edge S t| <= #|greedy edge (uncrowded edge S t)| * t)%N.
Proof.
apply: leq_trans (greedy_large (uncrowded_inside S t)) _; rewrite -sum_nat_const.
by apply: leq_sum => k /(subsetP (greedy_inside _)) /setIdP[].
Qed.

Lemma uncrowded_all S t : (n <= t)%N -> uncrowded edge S t = S.
Proof.
move=> nt; apply/setP => i; rewrite inE (leq_trans (max_card _)) ?card_ord ?andbT //.
Qed.

Lemma extracted_ind S (Q : {set 'I_n} -> Prop) :
  Q set0 -> (forall t, Q (greedy edge (uncrowded edge S t))) -> Q (extracted edge S).
Proof. by move=> Q0 Qt; rewrite /extracted; elim: iota => //= t rest IH; case: ifP. Qed.

Lemma extracted_largest S t :
  (1 <= t <= n)%N -> (#|greedy edge (uncrowded edge S t)| <= #|extracted edge S|)%N.
Proof.
rewrite -[(t <= n)%N]ltnS -[n.+1]add1n -mem_iota /extracted.
elim: iota => //= s rest IH /[!inE] /orP[/eqP <-|/IH best]; case: ifPn => //.
  by rewrite -ltnNge => /ltnW.
exact: leq_trans.
Qed.

Lemma extracted_few S t : (0 < n)%N -> (#|uncrowded edge S t| <= #|extracted edge S| * t)%N.
Proof.
move=> n0; wlog tn : t / (t <= n)%N.
  move=> small; have [/small //|/ltnW nt] := leqP t n.
  have := small n (leqnn n); rewrite !uncrowded_all // => /leq_trans; apply.
  by rewrite leq_mul.
apply: leq_trans (uncrowded_few S t) _; case: t tn => [|t] tn; first by rewrite !muln0.
by rewrite leq_mul ?extracted_largest.
Qed.

Hypotheses (sym : symmetric edge) (irr : irreflexive edge).

Lemma independent0 : independent edge set0.
Proof. by apply/independentP => u v /[!inE]. Qed.

Lemma greedy_independent A : independent edge (greedy edge A).
Proof.
have : sorted (fun i k => i < k)%N (enum 'I_n) by rewrite -(sorted_map (e' := ltn)) val_enum_ord iota_ltn_sorted.
rewrite /greedy; elim: (enum _) => [_|i rest IH]; first exact: independent0.
rewrite /= path_sortedE => [/andP[/allP later /IH before]|j k l]; last exact: ltn_trans.
case: ifP => // /andP[_ /forall_inP free]; set U := foldr _ _ _ in before free *.
have apart k : k \in U -> ~~ edge i k.
  by move=> /[dup] /free + /pass_inside/andP[_ /later ik]; rewrite !inE ik negb_or => /andP[].
apply/independentP => u v /setU1P[->|uU] /setU1P[->|vU]; rewrite ?irr ?apart //.
  by rewrite sym apart.
exact: (independentP _ before).
Qed.

Lemma extracted_independent S : independent edge (extracted edge S).
Proof. by apply: (@extracted_ind S (independent edge)) => *; rewrite ?independent0 ?greedy_independent. Qed.

Lemma le_alpha U : independent edge U -> (#|U| <= alpha edge)%N.
Proof. exact: leq_bigmax_cond. Qed.

Lemma alpha_attained : exists2 U, independent edge U & alpha edge = #|U|.
Proof.
rewrite /alpha (bigop.bigmax_eq_arg set0) ?independent0 //.
by case: arg_maxnP => [|U free _]; [apply: independent0 | exists U].
Qed.
End Greedy.

Section Revenue.
Variables (R : realFieldType) (n : nat) (edge : rel 'I_n).
Hypothesis n2 : (1 < n)%N.
Implicit Types (i k : 'I_n) (S U : {set 'I_n}).
Notation type := (vertex_type edge).
Let w := independent_weights R edge.
Let r := @independent_revenues R n.
Let n0 : (0 < n)%N := ltnW n2.
Let tiny : R := (n * n)%:R^-1.
Let offered i S := #|type i :&: S|.

Lemma growthE i : growth R i = ((n * n) ^ i.+1)%:R.
Proof. by rewrite /growth -natrX expnM. Qed.

Lemma growth_gt0 i : 0 < growth R i.
Proof. by rewrite exprn_gt0 ?ltr0n. Qed.

Lemma scale_gt0 : 0 < independent_scale R n.
Proof.
rewrite invr_gt0 (bigD1 (Ordinal n2)) //= le_plus_gt0 ?invr_gt0 ?growth_gt0 //.
by apply: sumr_ge0 => i _; rewrite invr_ge0 ltW ?growth_gt0.
Qed.

Lemma independent_mixture (f : {set 'I_n} -> R) :
  \sum_(C : {set 'I_n}) w C * f C = \sum_(i < n) independent_scale R n / growth R i * f (type i).
Proof.
under eq_bigr do rewrite mulr_suml.
by rewrite (exchange_big_dep predT) //; apply: eq_bigr => i _; rewrite big_pred1_eq.
Qed.

Lemma independent_is_model : is_model w.
Proof.
split=> [C|]; first by apply: sumr_ge0 => i _; rewrite divr_ge0 ?ltW ?scale_gt0 ?growth_gt0.
under eq_bigr do rewrite -[w _]mulr1.
rewrite independent_mixture; under eq_bigr do rewrite mulr1.
by rewrite -mulr_sumr mulVf // -invr_eq0 lt0r_neq0 // scale_gt0.
Qed.

Lemma revenue_earned S : revenue w r S = \sum_(i < n) earned R edge i S.
Proof. by rewrite revenue_mixture independent_mixture. Qed.

Lemma earnedE i S : earned R edge i S = mean (fun k => growth R k / growth R i) (type i :&: S).
Proof.
rewrite /earned /mean mulrA mulr_sumr; congr (_ / _); apply: eq_bigr => k _.
by move: scale_gt0 growth_gt0 => *; rewrite /independent_revenues; fractions.
Qed.

Lemma earned_ge0 i S : 0 <= earned R edge i S.
Proof. by rewrite earnedE divr_ge0 ?ler0n ?sumr_ge0 // => k _; rewrite divr_ge0 ?ltW ?growth_gt0. Qed.

(* To the type of i, an earlier vertex is worth at most 1/n² of i itself. *)
Lemma earlier_tiny i k : k \in type i -> k != i -> growth R k / growth R i <= tiny.
Proof.
move=> /setU1P[->|/[!inE] /andP[ki _] _]; first by rewrite eqxx.
rewrite -invf_div le_inverse ?ltr0n ?muln_gt0 ?n0 //.
apply: (le_unscale (growth_gt0 k)); rewrite [X in _ <= X]mulrC mulfVK ?lt0r_neq0 ?growth_gt0 //.
by rewrite !growthE -natrM ler_nat -expnSr leq_pexp2l // muln_gt0 n0.
Qed.

Lemma mean_le (f : 'I_n -> R) (X : {set 'I_n}) top :
  0 <= top -> (forall k, k \in X -> f k <= top) -> mean f X <= top.
Proof.
move=> top0 below; apply: (@le_trans _ _ (mean (fun=> top) X)); last by rewrite mean_const; case: ifP.
by rewrite le_scale_right ?inverse_ge0 // ler_sum.
Qed.

Lemma earned_le1 i S : earned R edge i S <= 1.
Proof.
rewrite earnedE mean_le ?ler01 // => k /setIP[ki _].
have [->|other] := eqVneq k i; first by rewrite divff ?lt0r_neq0 ?growth_gt0.
exact: le_trans (earlier_tiny ki other) (inverse_le1 _ _).
Qed.

Lemma earned_small i S : earned R edge i S <= (if i \in S then (offered i S)%:R^-1 else 0) + tiny.
Proof.
pose own k : R := if k == i then 1 else 0.
have -> : (if i \in S then (offered i S)%:R^-1 else 0) = mean own (type i :&: S).
  rewrite /mean -big_mkcondr; case: ifP => iS.
    by rewrite (big_pred1 i) ?mul1r // => k; rewrite /= andbC; case: eqP => // ->; rewrite inE own_type.
  by rewrite big_pred0 ?mul0r // => k; rewrite andbC; case: eqP => // ->; rewrite inE iS andbF.
have : mean (fun k => growth R k / growth R i - own k) (type i :&: S) <= tiny.
  apply: mean_le (inverse_ge0 _ _) _ => k /setIP[ki _]; rewrite /own.
  have [->|other] := eqVneq k i; last by rewrite subr0 earlier_tiny.
  by rewrite divff ?subrr ?inverse_ge0 ?lt0r_neq0 ?growth_gt0.
rewrite {1}/mean sumrB mulrBl -!/(mean _ _) -earnedE => rest.
by apply: le_shift rest _; ring.
Qed.

Lemma revenue_small S : revenue w r S <= \sum_(i in S) (offered i S)%:R^-1 + n%:R^-1.
Proof.
have -> : n%:R^-1 = \sum_(i < n) tiny.
  by rewrite sumr_const card_ord -mulr_natr /tiny natrM; fractions.
by rewrite revenue_earned [X in X + _]big_mkcond -big_split; apply: ler_sum => i _; apply: earned_small.
Qed.

Lemma independent_earns U : independent edge U -> #|U|%:R <= revenue w r U.
Proof.
move=> /independentP free; rewrite revenue_earned -[X in X <= _]mulr1 -sum_const big_mkcond.
apply: ler_sum => i _; case: ifP => iU; last exact: earned_ge0.
rewrite earnedE; suff -> : type i :&: U = [set i].
  by rewrite /mean big_set1 cards1 divr1 divff ?lt0r_neq0 ?growth_gt0.
apply/setP => k; rewrite !inE; case: eqP => [-> //|_] /=.
by case kU: (k \in U); rewrite ?andbF // (negPf (free k i kU iU)) andbF.
Qed.

Lemma revenue_by_layers S u q : (#|extracted edge S| <= u)%N -> (#|S| <= u * q)%N ->
  revenue w r S <= u%:R * harm R q + n%:R^-1.
Proof.
move=> found size; apply: le_trans (revenue_small S) (le_plus _ (lexx _)).
apply: reciprocals_small size => t.
by apply: leq_trans (extracted_few edge S t n0) (leq_mul _ _).
Qed.

Section Root.
Variables (root : R) (S : {set 'I_n}).
Hypotheses (root0 : 0 <= root) (rootn : n%:R <= root ^+ 2).
Let G := good R edge S.

Lemma good_earns i : i \in G -> 1 <= root * earned R edge i S.
Proof.
rewrite inE => enough; apply: le_of_squares; first by rewrite mulr_ge0 ?earned_ge0.
by rewrite expr1n exprMn (le_trans enough) // le_scale_right ?sqr_ge0.
Qed.

Lemma good_offered : G \subset S.
Proof.
apply/subsetP => i; rewrite inE; apply: contraTT => /negPf iS; rewrite -ltNge.
have := earned_small i S; rewrite iS add0r => small.
apply: (@le_lt_trans _ _ (n%:R * tiny)).
  rewrite le_scale ?ler0n // expr2 (le_trans _ small) // -[X in _ <= X]mulr1.
  by rewrite le_scale ?earned_ge0 ?earned_le1.
apply: (@lt_by _ ((n%:R - 1) / n%:R)); last by rewrite /tiny natrM; fractions.
by rewrite divr_gt0 ?ltr0n // subr_gt0 (ltr_nat R 1).
Qed.

(* With m ≤ n products on offer, 1/n² is at most 1/m, so the type earns at most 2/m. *)
Lemma good_uncrowded i : i \in G -> (offered i S)%:R <= 2%:R * root.
Proof.
move=> iG; have iS := subsetP good_offered i iG.
have m0 : (0 < offered i S)%N by apply: (@card_gt0_of _ _ i); rewrite inE own_type.
have : tiny <= (offered i S)%:R^-1.
  by rewrite le_inverse_count // (leq_trans (max_card _)) // card_ord leq_pmulr.
move=> /(le_plus (lexx (offered i S)%:R^-1)); have := earned_small i S; rewrite iS.
move=> /le_trans/[apply] /(le_scale root0) /(le_trans (good_earns iG)) /(le_scale (ler0n R (offered i S))).
by move=> bound; apply: le_shift bound _; fractions.
Qed.

Lemma bad_earns_little i : i \notin G -> earned R edge i S <= root / n%:R.
Proof.
rewrite inE -ltNge => /ltW/(le_scale (ler0n R n)) little.
apply: (@le_unscale _ n%:R); rewrite ?ltr0n // [X in _ <= X]mulrC mulfVK ?count_neq0 //.
by apply: le_of_squares root0 (le_trans _ rootn); apply: le_shift little _; ring.
Qed.

Lemma many_good : revenue w r S - root <= #|G|%:R.
Proof.
suff bound : revenue w r S <= #|G|%:R + root by apply: le_shift bound _; ring.
have {1}-> : root = \sum_(i < n) root / n%:R.
  by rewrite sumr_const card_ord -mulr_natr mulfVK ?count_neq0.
rewrite revenue_earned -[#|G|%:R]mulr1 -sum_const [X in X + _]big_mkcond -big_split.
apply: ler_sum => i _ /=; case: ifPn => [_|/bad_earns_little]; last by rewrite add0r.
by rewrite -[X in X <= _]addr0 le_plus ?earned_le1 ?divr_ge0 ?ler0n.
Qed.

Lemma good_greedy_large : revenue w r S - root <= 2%:R * root * #|greedy edge G|%:R.
Proof.
apply: le_trans many_good _; have := greedy_large edge good_offered.
rewrite -(ler_nat R) natr_sum => /le_trans; apply; rewrite mulrC -sum_const.
by apply: ler_sum => i /(subsetP (greedy_inside _ _)); apply: good_uncrowded.
Qed.
End Root.
End Revenue.

Lemma rounded_up m u : (m <= u * m)%N -> (m <= u * ((m + u - 1) %/ u))%N.
Proof.
case: u => [//|u] _; have := divn_eq (m + u.+1 - 1) u.+1; have := ltn_pmod (m + u.+1 - 1) (ltn0Sn u).
by move: (_ %/ _)%N (_ %% _)%N => q rest; rewrite mulnC; lia.
Qed.

Lemma thm_4_4_claim_1_proof : thm_4_4_claim_1.
Proof. by move=> R n edge U n2; apply: independent_earns. Qed.

Lemma thm_4_4_claim_2_proof : thm_4_4_claim_2.
Proof.
move=> R n edge root S sym irr n2 root0 rootn; split.
- exact: good_offered.
- exact: good_uncrowded.
- exact: many_good.
- exact: greedy_independent.
exact: good_greedy_large.
Qed.

Lemma thm_4_4_proof : thm_4_4.
Proof.
move=> R n edge root S sym irr n2 root0 rootn w r best; apply/andP; split.
  by have [U free ->] := alpha_attained edge; apply: le_trans (best U); apply: independent_earns.
have := le_alpha (greedy_independent sym irr (good R edge S)); rewrite -(ler_nat R).
move=> /(le_scale (mulr_ge0 (ler0n R 2) root0)) /(le_trans (good_greedy_large edge n2 S root0 rootn)).
by move=> bound; apply: le_shift bound _; rewrite /w /r; ring.
Qed.

Lemma sharper_bound_greedy_proof : sharper_bound_greedy.
Proof.
move=> R n edge S sym irr n2; split; last 2 first.
- exact: extracted_independent.
- apply: revenue_by_layers => //; apply: rounded_up.
  by have := extracted_few edge S n (ltnW n2); rewrite uncrowded_all //; case: #|extracted _ _| => [|u]; nia.
apply: (@extracted_ind _ _ S (fun U => U \subset S)) => [|t]; first exact: sub0set.
exact: subset_trans (greedy_inside _ _) (uncrowded_inside _ _ _).
Qed.

Lemma sharper_bound_proof : sharper_bound.
Proof.
move=> R n edge sym irr n2; split=> [|U|S]; [exact: independent_is_model | exact: independent_earns |].
apply: revenue_by_layers => //; first exact/le_alpha/extracted_independent.
apply: leq_trans (max_card _) _; rewrite card_ord; apply/rounded_up/leq_pmull.
rewrite -(cards1 (Ordinal n2)) le_alpha //.
by apply/independentP => u v /set1P -> /set1P ->; rewrite irr.
Qed.
