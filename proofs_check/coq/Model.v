(* Section 2: the model, and its place among classic models. *)
From mathcomp Require Import all_ssreflect perm.
From CSM Require Import Base Shares.
Local Open Scope ring_scope.

Lemma def_2_2_proof : def_2_2.
Proof.
move=> R N w S [w0 w1]; split; first split.
- by move=> X; apply: sumr_ge0.
- by rewrite -[RHS]w1 [RHS](partition_big (fun C => C :&: S) predT).
move=> T X XS /setIidPr ST; apply: le_sum_wider => // C /eqP seen.
by rewrite -ST setIA seen (setIidPl XS).
Qed.

Lemma def_2_3_proof : def_2_3.
Proof.
move=> R N w S; split=> [j||]; [|by []|exact: row_total].
rewrite /P (partition_big (fun C => C :&: S) (fun X => (X \subset S) && (j \in X))) /=; last first.
  by move=> C ->; rewrite subsetIr.
apply: eq_bigr => X /andP[_ jX]; rewrite mulr_suml; apply: eq_big => [C|C /andP[_ /eqP -> //]].
by case: eqP => [->|_]; rewrite ?jX ?andbF.
Qed.

Section Rankings.
Variables (R : realFieldType) (N : finType).
Implicit Types (C S : {set N}) (ranking : seq N).

Definition first_offered S ranking := ohead [seq k <- ranking | k \in S].
Definition wins C S j := count (fun ranking => first_offered S ranking == Some j) (permutations (enum C)).

Lemma first_offered_in S ranking j : first_offered S ranking = Some j -> (j \in ranking) && (j \in S).
Proof.
rewrite andbC -(mem_filter (fun k => k \in S)) /first_offered.
by case: filter => //= k rest [->]; rewrite mem_head.
Qed.

Lemma wins_outside C S j : j \notin C :&: S -> wins C S j = 0%N.
Proof.
move=> out; apply/eqP; rewrite eqn0Ngt -has_count; apply: contra out => /hasP[ranking].
by rewrite mem_permutations => /perm_mem same /eqP/first_offered_in; rewrite same mem_enum inE.
Qed.

(* Exchanging j and k in every ranking exchanges their wins. *)
Lemma wins_equal C S j k : j \in C :&: S -> k \in C :&: S -> wins C S j = wins C S k.
Proof.
move=> /setIP[jC jS] /setIP[kC kS]; pose swap : N -> N := tperm j k.
have swapK : involutive swap by apply: tpermK.
have swap_in (A : {set N}) i : j \in A -> k \in A -> (swap i \in A) = (i \in A).
  by move=> jA kA; rewrite /swap; case: tpermP => [->|->|]; rewrite ?jA ?kA.
have swap_enum : perm_eq (map swap (enum C)) (enum C).
  apply: uniq_perm => [||i]; rewrite ?(map_inj_uniq (inv_inj swapK)) ?enum_uniq //.
  by rewrite -[i in LHS]swapK (mem_map (inv_inj swapK)) !mem_enum swap_in.
have swap_order ranking : perm_eq ranking (enum C) -> perm_eq (map swap ranking) (enum C).
  by move=> /(perm_map swap) /perm_trans; apply.
have mapK' := mapK swapK.
have /seq.permP swap_all : perm_eq (map (map swap) (permutations (enum C))) (permutations (enum C)).
  apply: uniq_perm => [||ranking]; rewrite ?(map_inj_uniq (can_inj mapK')) ?permutations_uniq //.
  rewrite -[ranking in LHS]mapK' (mem_map (can_inj mapK')) !mem_permutations.
  by apply/idP/idP => /swap_order; rewrite ?mapK'.
rewrite /wins -swap_all count_map; apply: eq_count => ranking /=.
rewrite /first_offered filter_map (@eq_filter _ _ (fun i => i \in S)) => [|i]; last exact: swap_in.
by case: filter => //= i _; rewrite !(inj_eq Some_inj) (inv_eq swapK) /swap tpermL.
Qed.

Lemma wins_total C S j : j \in C :&: S -> (\sum_(k in C :&: S) wins C S k)%N = #|C|`!.
Proof.
move=> /setIP[jC jS]; rewrite cardE -size_permutations ?enum_uniq // -sum1_size.
under eq_bigr do rewrite /wins -sum1_count big_mkcond.
rewrite exchange_big /=; apply: eq_big_seq => ranking; rewrite mem_permutations => /perm_mem same.
have [k first] : exists k, first_offered S ranking = Some k.
  have : j \in [seq k <- ranking | k \in S] by rewrite mem_filter jS same mem_enum.
  by rewrite /first_offered; case: filter => // k rest _; exists k.
have := first_offered_in first; rewrite same mem_enum -in_setI => kCS.
rewrite -big_mkcondr (big_pred1 k) // => i; rewrite first (inj_eq Some_inj) /= eq_sym.
by case: eqP => [->|_]; rewrite ?kCS ?andbF.
Qed.

Lemma wins_share C S j : (wins C S j)%:R / #|C|`!%:R = share R (C :&: S) j.
Proof.
rewrite /share; case: ifPn => [jCS|/wins_outside ->]; last by rewrite mul0r.
have := wins_total jCS; rewrite (eq_bigr (fun=> wins C S j)) => [|k kCS]; last exact: wins_equal.
rewrite sum_nat_const => total; have := fact_gt0 #|C|; rewrite -total muln_gt0 => /andP[m0 wins0].
by rewrite natrM; fractions.
Qed.

Lemma sum_as_rankings (w : {set N} -> R) (test : pred (seq N)) :
  \sum_(t <- as_rankings w | test t.1) t.2 =
  \sum_(C : {set N}) w C * ((count test (permutations (enum C)))%:R / #|C|`!%:R).
Proof.
rewrite big_flatten big_image /=; apply: eq_bigr => C _.
by rewrite big_map /= big_const_seq iter_addr_0 -mulr_natr; ring.
Qed.

Lemma ranked_cons (t : seq N * R) mix j S :
  ranked (t :: mix) j S = (if first_offered S t.1 == Some j then t.2 else 0) + ranked mix j S.
Proof. by rewrite /ranked big_cons -/(first_offered _ _); case: ifP; rewrite ?add0r. Qed.

Lemma ranked_nil j S : ranked [::] j S = 0 :> R.
Proof. exact: big_nil. Qed.

Lemma a_then_b_asymmetric (a b : N) : a != b -> ~ symmetric_cannibalization (ranked [:: ([:: a; b], 1 : R)]).
Proof.
move=> ab /(_ [set a; b] a b (set21 a b) (set22 a b) ab).
rewrite /taken pair_without_first // pair_without_second // !ranked_cons !ranked_nil /first_offered /=.
rewrite !inE !eqxx (negPf ab) /= !(inj_eq Some_inj) !eqxx (negPf ab) subrr !addr0 subr0 => /eqP.
by rewrite eq_sym oner_eq0.
Qed.
End Rankings.

Lemma lem_2_5_proof : lem_2_5.
Proof.
move=> R N w [w0 w1]; split; first split.
- move=> t /flattenP[_ /imageP[C _ ->] /mapP[ranking]]; rewrite mem_permutations => /perm_uniq + ->.
  by rewrite /= enum_uniq divr_ge0 ?ler0n.
- rewrite (sum_as_rankings w predT) -[RHS]w1; apply: eq_bigr => C _.
  by rewrite count_predT size_permutations ?enum_uniq // -cardE divff ?mulr1 ?fact_neq0.
move=> j S; rewrite /ranked (sum_as_rankings w (fun ranking => first_offered S ranking == Some j)).
by rewrite P_mixture; apply: eq_bigr => C _; rewrite wins_share.
Qed.

Lemma lem_2_5_converse_proof : lem_2_5_converse.
Proof.
move=> R N a b ab mix; split; [| | |exact: a_then_b_asymmetric|].
- by split=> [t /[!inE] /eqP ->|]; rewrite ?big_seq1 //= inE ab ler01.
- by rewrite /ranked !big_cons !big_nil /first_offered /= !inE !eqxx /= subrr.
- rewrite /ranked !big_cons !big_nil /first_offered /= !inE !eqxx (negPf ab) /=.
  by rewrite !(inj_eq Some_inj) !eqxx (negPf ab) addr0 subr0.
by move=> [w same]; apply: (a_then_b_asymmetric ab); apply: symmetric_eq same (@P_symmetric _ _ w).
Qed.

Lemma product_of_sums (R : realFieldType) (N : finType) (yes no : N -> R) :
  \prod_i (yes i + no i) = \sum_(C : {set N}) \prod_i (if i \in C then yes i else no i).
Proof.
under eq_bigr => i _ do rewrite -(big_bool _ (fun b => if b then yes i else no i)).
rewrite bigA_distr_bigA (reindex (fun C : {set N} => [ffun i => i \in C])) /=.
  by apply: eq_bigr => C _; apply: eq_bigr => i _; rewrite ffunE.
exists (fun f : {ffun N -> bool} => [set i | f i]) => [C|f] _.
  by apply/setP => i; rewrite inE ffunE.
by apply/ffunP => i; rewrite ffunE inE.
Qed.

Lemma attention_independent (R : realFieldType) (N : finType) (chance : N -> R) (T : {set N}) :
  \sum_(C : {set N} | T \subset C) attention chance C = \prod_(i in T) chance i.
Proof.
transitivity (\prod_i (chance i + (if i \in T then 0 else 1 - chance i))); last first.
  by rewrite [RHS]big_mkcond; apply: eq_bigr => i _; case: ifP => _; ring.
rewrite product_of_sums big_mkcond; apply: eq_bigr => C _.
case: ifPn => [/subsetP TC|/subsetPn[i iT /negPf iC]]; last by rewrite (bigD1 i) //= iC iT mul0r.
by apply: eq_bigr => i _; case: ifP => // iC; rewrite (contraFF (TC i)).
Qed.

Lemma lem_2_6_proof : lem_2_6.
Proof.
move=> R N chance bounded; split; [split|exact: attention_independent].
  by move=> C; apply: prodr_ge0 => i _; case/andP: (bounded i); case: ifP; rewrite ?subr_ge0.
have := attention_independent chance set0; rewrite big_set0 => <-.
by apply: eq_bigl => C; rewrite sub0set.
Qed.

Section MixedLogit.
Variables (R : realFieldType) (N : finType) (M : R).
Hypothesis M0 : 0 <= M.
Implicit Types C S X : {set N}.

(* The part of a type's sales that its logit segment loses. *)
Definition leak X : R := (1 + #|X|%:R * M)^-1.

Lemma leak_denominator X : 0 < 1 + #|X|%:R * M.
Proof. by rewrite le_plus_gt0 ?ltr01 ?mulr_ge0 ?ler0n. Qed.

Lemma segment_share C S j :
  logit (fun k => if k \in C then M else 0) j S = share R (C :&: S) j * (1 - leak (C :&: S)).
Proof.
rewrite /logit sum_in_meet sum_const (setIC S) /share /leak.
have [/[dup] jCS /setIP[-> ->]|] := boolP (j \in C :&: S).
  by move: leak_denominator (card_gt0_of jCS) => *; fractions.
by rewrite inE; case: (j \in C); case: (j \in S); rewrite ?mul0r.
Qed.

Lemma leak_small X x : 0 <= x <= 1 -> (X = set0 -> x = 0) -> 0 <= x * leak X <= (1 + M)^-1.
Proof.
have M1 : 0 < 1 + M by rewrite le_plus_gt0 ?ltr01.
have leak0 : 0 <= leak X by rewrite invr_ge0 ltW ?leak_denominator.
move=> /andP[x0 x1]; rewrite mulr_ge0 //=.
have [-> -> //|+ _] := eqVneq X set0; first by rewrite mul0r invr_ge0 ltW.
rewrite -card_gt0 -(ler_nat R) => X1; apply: le_trans (le_scale_right leak0 x1) _.
by rewrite mul1r le_inverse // le_plus // -[X in X <= _]mul1r le_scale_right.
Qed.

Lemma average_small (w f : {set N} -> R) top :
  is_model w -> (forall C, 0 <= f C <= top) -> `|\sum_(C : {set N}) w C * f C| <= top.
Proof.
move=> [w0 w1] bounded; rewrite ger0_norm; last first.
  by apply: sumr_ge0 => C _; case/andP: (bounded C) => f0 _; rewrite mulr_ge0.
rewrite -[top]mul1r -w1 mulr_suml; apply: ler_sum => C _.
by case/andP: (bounded C) => _; apply: le_scale.
Qed.

Lemma mixed_logit_shortfall w j S :
  P w j S - as_mixed_logit w M j S = \sum_(C : {set N}) w C * (share R (C :&: S) j * leak (C :&: S)).
Proof. by rewrite P_mixture -sumrB; apply: eq_bigr => C _; rewrite segment_share; ring. Qed.
End MixedLogit.

Lemma mixed_logit_limit_proof : mixed_logit_limit.
Proof.
move=> R N w M S model M0; split=> [|j]; last first.
  rewrite distrC mixed_logit_shortfall //; apply: average_small => // C.
  apply: leak_small => // [|->]; last by rewrite /share inE.
  by rewrite share_ge0 /share; case: ifP; rewrite ?inverse_le1 ?ler01.
have -> : idle (as_mixed_logit w M) S - P0 w S = \sum_(j in S) (P w j S - as_mixed_logit w M j S).
  by rewrite -idle_P ?model.2 // sumrB /idle opprB addrC addrA subrK.
under eq_bigr do rewrite mixed_logit_shortfall //.
rewrite exchange_big /=; under eq_bigr do rewrite -mulr_sumr -mulr_suml.
apply: average_small => // C; under eq_bigr do rewrite -[share _ _ _]mul1r.
rewrite mean_of_shares ?subsetIr // mean_const.
by apply: leak_small => // [|->]; [case: ifP; rewrite lexx ?ler01 | rewrite eqxx].
Qed.

Lemma rem_iia_proof : rem_iia.
Proof.
move=> R N a b c; rewrite /= !inE negb_or andbT => /andP[/andP[ab ac] bc].
pose w C : R := only [set a; b] 2%:R^-1 C + only [set c] 2%:R^-1 C.
suff odds : P w a [set a; c] * P w c setT != P w c [set a; c] * P w a setT.
  split; [split=> [C|] | exact: odds |].
  - by rewrite addr_ge0 //; case: ifP; rewrite ?inverse_ge0.
  - by rewrite big_split /= !sum_at; fractions.
  move=> /(_ [set a; c] setT a); rewrite setIT => /(_ (set21 a c))[_ /(_ c (set22 a c))].
  exact/eqP.
rewrite !P_plus !P_only !setIT.
have -> : [set a; b] :&: [set a; c] = [set a].
  rewrite -setUIr; apply/setUidPl/subsetP => i /[!inE] /andP[/eqP ->].
  by rewrite (negPf bc).
have -> : [set c] :&: [set a; c] = [set c] by apply/setIidPl; rewrite sub1set set22.
rewrite /share !cards1 cards2 ab !inE !eqxx ![c == _]eq_sym (negPf ac) (negPf bc) /=.
by rewrite eq_sym lt_eqF //; apply: (@lt_by _ 8%:R^-1); [rewrite invr_gt0 ltr0n | fractions].
Qed.

Lemma rem_logit_proof : rem_logit.
Proof.
move=> R N v v0; split=> [sym j k|same S j k jS kS jk]; last first.
  rewrite /taken /logit !in_setD1 jS kS jk eq_sym jk /= (same j k); congr (_ / (1 + _) - _).
  by apply: (addrI (v k)); rewrite -big_setD1 // (same k j) -big_setD1.
have [-> //|jk] := eqVneq j k; have := sym [set j; k] j k (set21 j k) (set22 j k) jk.
rewrite /taken pair_without_first // pair_without_second // /logit big_setU1 ?inE // !big_set1.
rewrite !eqxx orbT /= => /eqP; rewrite -subr_eq0.
have nz x : 0 < x -> 1 + x != 0 :> R by move=> /ltW x0; rewrite lt0r_neq0 // le_plus_gt0 ?ltr01.
have both : 0 < v j + v k by rewrite le_plus_gt0 // ltW.
pose factor := v j * v k / (1 + v j) / (1 + v k) / (1 + (v j + v k)).
rewrite [X in X == 0](_ : _ = (v k - v j) * factor); last by rewrite /factor; fractions.
rewrite mulf_eq0 subr_eq0 => /orP[/eqP //|].
by rewrite !mulf_eq0 !invr_eq0 !(negPf (nz _ _)) // !gt_eqF.
Qed.
