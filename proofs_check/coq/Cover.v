(* Section 4.2: the reduction from vertex cover. *)
From CSM Require Import Base Shares Assortments.
Local Open Scope ring_scope.

Section Cover.
Variables (R : realFieldType) (V : finType) (edge : rel V).
Implicit Types (U W E : {set V}) (S : {set option V}).
Let L := cover_scale R edge.
Let w := cover_weights R edge.
Let r := @cover_revenues R V.

Lemma cover_mixture (f : {set option V} -> R) :
  \sum_(C : {set option V}) w C * f C =
  L * (\sum_(E in edges edge) f (Some @: E) + (\sum_(v : V) f [set Some v; None]) / 3%:R).
Proof.
under [LHS]eq_bigr => C _ do rewrite mulrDl !mulr_suml.
rewrite big_split mulrDr mulr_suml !mulr_sumr /=; congr (_ + _).
  rewrite (exchange_big_dep (fun E => E \in edges edge)) => [|C E _ /andP[] //].
  by apply: eq_bigr => E /= ->; rewrite big_pred1_eq.
by rewrite (exchange_big_dep predT) //; apply: eq_bigr => v _ /=; rewrite big_pred1_eq -/L; ring.
Qed.

Lemma cover_sets_are_pairs : sets_at_most 2 w.
Proof.
move=> C; apply: contraR => large; rewrite /w /cover_weights !big_pred0 ?addr0 // => [v|E].
  by apply: contraNF large => /eqP ->; rewrite cards2.
apply: contraNF large => /andP[/imset2P[u v _ _ ->] /eqP ->].
by rewrite (card_imset _ Some_inj) cards2; case: (u != v).
Qed.

Hypothesis nonempty : (0 < #|V|)%N.

Lemma cover_scale_gt0 : 0 < L.
Proof. by rewrite invr_gt0 addrC le_plus_gt0 ?ler0n ?divr_gt0 ?ltr0n. Qed.

Lemma cover_is_model : is_model w.
Proof.
have L0 := ltW cover_scale_gt0; split=> [C|].
  by apply: addr_ge0; apply: sumr_ge0 => *; rewrite ?divr_ge0 ?ler0n.
under eq_bigr do rewrite -[w _]mulr1.
by rewrite cover_mixture !sumr_const mulVf // -invr_eq0 lt0r_neq0 // cover_scale_gt0.
Qed.

Definition vertices S := [set v | Some v \in S].
Definition missed U := [set E in edges edge | E :&: U == set0].

Lemma vertices_with_z U : vertices (with_z U) = U.
Proof. by apply/setP => v; rewrite !inE (mem_imset _ _ Some_inj). Qed.

Lemma with_z_vertices S : None \in S -> with_z (vertices S) = S.
Proof. by move=> zS; apply/setP => -[v|]; rewrite !inE ?(mem_imset _ _ Some_inj) ?inE. Qed.

Lemma edge_earns E S : mean r (Some @: E :&: S) = 1 - (if E :&: vertices S == set0 then 1 else 0).
Proof.
have -> : Some @: E :&: S = Some @: (E :&: vertices S).
  apply/setP => -[v|]; first by rewrite inE !(mem_imset _ _ Some_inj) !inE.
  by apply/setIP/imsetP => [[/imsetP[]]|[]].
rewrite /mean big_imset /=; last exact: in2W Some_inj.
by rewrite (card_imset _ Some_inj) sumr_const count_over_itself cards_eq0; case: ifP; rewrite ?subrr ?subr0.
Qed.

Lemma vertex_earns v S : let offered : R := if v \in vertices S then 1 else 0 in
  mean r ([set Some v; None] :&: S) = if None \in S then 3%:R - offered else offered.
Proof.
rewrite /mean -[#|_|%:R]mulr1 -sum_const -!sum_in_meet !big_setU1 ?inE // !big_set1 /=.
by case: (None \in S); case: (Some v \in S); rewrite ?addr0 ?mul0r //; fractions.
Qed.

(* An edge with no end on offer costs 1, and beside z each vertex on offer costs 1/3. *)
Lemma cover_revenue S : let U := vertices S in
  revenue w r S = L * (#|edges edge|%:R - #|missed U|%:R +
                       (if None \in S then #|V|%:R - #|U|%:R / 3%:R else #|U|%:R / 3%:R)).
Proof.
move=> U; rewrite revenue_mixture cover_mixture; congr (_ * (_ + _)).
  under eq_bigr do rewrite edge_earns.
  rewrite sumrB -big_mkcondr !sumr_const; congr (_ - _%:R).
  by apply: eq_card => E; rewrite inE.
under eq_bigr do rewrite vertex_earns.
case: (None \in S); rewrite ?sumrB -big_mkcond !sumr_const -/U //.
by rewrite -[#|_|]/#|V| -[_ *+ #|V|]mulr_natr; fractions.
Qed.

Definition cost U := (3 * #|missed U| + #|U|)%N.

Lemma revenue_with_z U :
  revenue w r (with_z U) = L * (#|edges edge|%:R + #|V|%:R - (cost U)%:R / 3%:R).
Proof. by rewrite cover_revenue vertices_with_z setU11 /cost; congr (_ * _); fractions. Qed.

Lemma le_with_z U W : (revenue w r (with_z W) <= revenue w r (with_z U)) = (cost U <= cost W)%N.
Proof.
rewrite -(ler_nat R) -[LHS]subr_ge0 -[RHS]subr_ge0 -[RHS](@pmulr_rge0 _ (L / 3%:R)); last first.
  by rewrite divr_gt0 ?cover_scale_gt0 ?ltr0n.
by rewrite !revenue_with_z; apply: same_sign; fractions.
Qed.

Lemma z_gains S : None \notin S -> revenue w r S < revenue w r (with_z (vertices S)).
Proof.
move=> /negPf zS; rewrite revenue_with_z cover_revenue zS /cost.
have := max_card (vertices S); move: #|vertices S| #|missed _| => u m uV.
apply: (@lt_by _ (L * (3 * #|V| - 2 * u)%:R / 3%:R)); last by rewrite natrB; [fractions | lia].
by rewrite divr_gt0 ?mulr_gt0 ?cover_scale_gt0 ?ltr0n //; lia.
Qed.

Lemma optimal_cost S :
  optimal w r S <-> exists2 U, (forall W, cost U <= cost W)%N & S = with_z U.
Proof.
split=> [best|[U least ->] T].
  have /with_z_vertices ofS : None \in S by apply: contraT => /z_gains; rewrite ltNge best.
  by exists (vertices S) => // W; rewrite -le_with_z ofS.
apply: (@le_trans _ _ (revenue w r (with_z (vertices T)))); last by rewrite le_with_z.
by have [/with_z_vertices -> //|/z_gains/ltW] := boolP (None \in T).
Qed.

Lemma missed_pair U u v : edge u v -> ([set u; v] \in missed U) = ~~ ((u \in U) || (v \in U)).
Proof.
move=> uv; have listed : [set u; v] \in edges edge by apply/imset2P; exists u v.
by rewrite inE listed setIUl setU_eq0 !setI_eq0 !disjoints1 negb_or.
Qed.

Lemma cover_cost U : is_cover edge U -> cost U = #|U|.
Proof.
move=> cover; rewrite /cost eq_card0 // => E; apply/negP => /[dup] /setIdP[/imset2P[u v _ uv ->] _].
by rewrite missed_pair // cover.
Qed.

(* Offering one end of a missed edge gains 1 and costs 1/3. *)
Lemma least_cost_covers U : (forall W, cost U <= cost W)%N -> is_cover edge U.
Proof.
move=> least u v uv; apply: contraT => open; have := least (u |: U).
suff /proper_card : missed (u |: U) \proper missed U by rewrite /cost cardsU1; lia.
apply/properP; split; last by exists [set u; v]; rewrite missed_pair // setU11.
by apply/subsetP => E /[!inE] /andP[->]; rewrite setIUr setU_eq0 => /andP[].
Qed.

Lemma least_cost_smallest U : (forall W, cost U <= cost W)%N <-> smallest_cover edge U.
Proof.
split=> [least|[cover smallest] W].
  have cover := least_cost_covers least.
  by split=> // W Wcover; rewrite -(cover_cost cover) -(cover_cost Wcover).
have [B _ least] := @arg_minnP _ set0 predT cost isT.
have Bcover := least_cost_covers (fun W => least W isT).
by apply: leq_trans (least W isT); rewrite !cover_cost // smallest.
Qed.
End Cover.

Lemma prop_4_3_proof : prop_4_3.
Proof.
move=> R V edge _ _ nonempty; split=> [|U cover|S]; first exact: cover_is_model.
  by rewrite revenue_with_z cover_cost.
apply: iff_trans (optimal_cost R edge nonempty S) _.
by split=> -[U best ->]; exists U => //; apply/least_cost_smallest.
Qed.

Lemma prop_4_3_pairs_proof : prop_4_3_pairs.
Proof. exact: cover_sets_are_pairs. Qed.
