(* Section 3.1: the weights can be read off the choice probabilities. *)
From CSM Require Import Base Identities Inversion Shares Model.
Local Open Scope ring_scope.

Section Kernel.
Variables (R : realFieldType) (N : finType) (C D : {set N}) (j : N).
Hypotheses (jC : j \in C) (jD : j \in D).
Implicit Types E S : {set N}.
Let shares S : R := #|D :&: S|%:R^-1.

(* The sum over the assortments that hold j, and exactly E outside C. *)
Lemma layer E : E \subset ~: C ->
  between (j |: E) (C :|: E) shares =
  - sign R E * (if C \subset D then beta R #|C|.-1 #|D :&: E| else 0).
Proof.
move=> EC; have jE : j \notin E by apply: contraL jC => /(subsetP EC) /[!inE].
rewrite between_shares ?setSU ?sub1set ?card_meet_add ?jD // sign_add //.
have -> : (C :|: E) :\: (j |: E) = C :\ j.
  apply/setP => i; have /implyP := subsetP EC i; rewrite !inE.
  by case: (i \in C); case: (i \in E); case: (i == j).
rewrite subDset (setUidPr _) ?sub1set // [#|C|](cardsD1 j) jC.
by case: ifP; rewrite ?mulr0.
Qed.

Lemma in_layer E S : E \subset ~: C ->
  (j |: E \subset S) && (S \subset C :|: E) = (j \in S) && (S :\: C == E).
Proof.
move=> EC; rewrite subUset sub1set -andbA eqEsubset subDset subsetD.
by rewrite disjoints_subset EC andbT [(E \subset S) && _]andbC.
Qed.

(* K vanishes unless S holds everything outside C, or all but one product x. *)
Lemma kernel_cases S :
  kernel R C S = - sign R (~: C) * sign R S *
    ((if S :\: C == ~: C then #|N|%:R else 0) +
     \sum_(x in ~: C) (if S :\: C == ~: C :\ x then 1 else 0)).
Proof.
congr (_ * _).
  rewrite -(cardsC C) !exprD expr1 -!/(sign R _) -[RHS]mul1r -[X in _ = X * _](sign_square R C).
  by ring.
have missed (M : {set N}) : M \subset ~: C -> (S :\: C == ~: C :\: M) = (~: (C :|: S) == M).
  move=> /subsetP MC; apply/eqP/eqP => /setP same; apply/setP => i; have /implyP := MC i;
  by move: (same i); rewrite !inE; case: (i \in C); case: (i \in S); case: (i \in M).
rewrite -[X in _ = (if _ == X then _ else _) + _]setD0 missed ?sub0set // cards_eq0.
under eq_bigr => x xC do rewrite missed ?sub1set //.
have [/cards1P[x one]|not_one] := boolP (#|~: (C :|: S)| == 1%N).
  have xC : x \in ~: C by have := set11 x; rewrite -one setCU => /setIP[].
  rewrite one -cards_eq0 cards1 /= add0r -big_mkcondr (big_pred1 x) // => y.
  by rewrite (inj_eq (@set1_inj _)) /= eq_sym; case: eqP => [->|]; rewrite ?xC ?andbF.
by rewrite big1 ?addr0 // => x _; rewrite ifN //; apply: contraNneq not_one => ->; rewrite cards1.
Qed.

Lemma kernel_layers :
  \sum_(S : {set N} | j \in S) kernel R C S * shares S =
  - sign R (~: C) * (#|N|%:R * between (j |: ~: C) (C :|: ~: C) shares +
                     \sum_(x in ~: C) between (j |: ~: C :\ x) (C :|: ~: C :\ x) shares).
Proof.
have as_sum E : E \subset ~: C -> between (j |: E) (C :|: E) shares =
    \sum_(S : {set N} | j \in S) (if S :\: C == E then 1 else 0) * (sign R S * shares S).
  move=> EC; rewrite /between (eq_bigl _ _ (fun S => in_layer S EC)) big_mkcondr.
  by apply: eq_bigr => S _; case: ifP; rewrite ?mul0r ?mul1r.
rewrite as_sum //; under [X in _ + X]eq_bigr do rewrite as_sum ?subsetDl //.
rewrite [X in _ + X]exchange_big mulr_sumr -big_split mulr_sumr; apply: eq_bigr => S _ /=.
rewrite kernel_cases -mulr_suml.
by move: (\sum_(x in ~: C) _) (S :\: C == ~: C) => ones [] /=; ring.
Qed.

Lemma kernel_inverts : \sum_(S : {set N} | j \in S) kernel R C S * shares S = if C == D then 1 else 0.
Proof.
rewrite kernel_layers layer // eqEsubset; under eq_bigr do rewrite layer ?subsetDl //.
case: (C \subset D) => /=; last by rewrite big1 => [|x _]; ring.
have C0 := prednK (card_gt0_of jC); set a := #|C|.-1 in C0 *; set c := #|D :&: ~: C|.
have -> : \sum_(x in ~: C) - sign R (~: C :\ x) * beta R a #|D :&: (~: C :\ x)| =
    sign R (~: C) * (#|~: C|%:R * beta R a c + c%:R * (beta R a c.-1 - beta R a c)).
  rewrite -sum_const {2}/c setIC -sum_const -sum_in_meet -big_split mulr_sumr.
  apply: eq_bigr => x xC /=; rewrite -(sign_add R (negbT (setD11 x _))) setD1K // setIDA.
  rewrite /c (cardsD1 x (D :&: ~: C)) in_setI xC andbT.
  by case: (x \in D); rewrite ?add0n /=; ring.
transitivity (sign R (~: C) * sign R (~: C) * ((a + c).+1%:R * beta R a c - c%:R * beta R a c.-1)).
  by rewrite -(cardsC C) -C0; ring.
rewrite sign_square mul1r -setD_eq0 -cards_eq0 setDE -/c; case: c => [|c] /=.
  by rewrite beta_at0 addn0 mul0r subr0 divff ?count_neq0.
by rewrite addnS beta_ratio subrr.
Qed.
End Kernel.

Lemma eq_7_proof : eq_7.
Proof. exact: kernel_inverts. Qed.

Lemma thm_3_1_proof : thm_3_1.
Proof.
move=> R N w C j jC; rewrite /weight_from_product; under eq_bigr do rewrite P_mixture mulr_sumr.
rewrite exchange_big -[LHS]sum_at; apply: eq_bigr => D _ /=.
under eq_bigr => S jS do rewrite mulrCA /share inE jS andbT.
rewrite -mulr_sumr; have [jD|jD] := boolP (j \in D).
  by rewrite kernel_inverts // eq_sym; case: ifP; rewrite ?mulr0 ?mulr1.
by rewrite -mulr_suml !mulr0 ifN //; apply: contraNneq jD => ->.
Qed.

Lemma cor_3_2_proof : cor_3_2.
Proof. by move=> R N w C j k jC kC; rewrite -!thm_3_1_proof. Qed.

Section NoPurchase.
Variables (R : realFieldType) (N : finType).
Implicit Types (w : {set N} -> R) (C S X : {set N}).

Lemma P0_as_sums w S : P0 w S = \sum_(T : {set N} | S \subset T) w (~: T).
Proof.
rewrite /P0 (reindex_inj (@setC_inj _)); apply: eq_bigl => T.
by rewrite setIC -setDE setD_eq0.
Qed.

Lemma H_P0 w S : H (P0 w) S = w (~: S).
Proof. by rewrite -[RHS](H_of_sums (fun T => w (~: T))); apply: H_eq => X _; apply: P0_as_sums. Qed.

Lemma no_purchase_inverts w C : w C = weight_from_no_purchase w C.
Proof.
rewrite -[C in LHS]setCK -H_P0 /H (reindex_inj (@setC_inj _)); apply: eq_big => X; rewrite setCS //.
by move=> _; congr (_ ^+ _ * _); have := cardsC X; have := cardsC C; lia.
Qed.
End NoPurchase.

Lemma lem_3_3_proof : lem_3_3.
Proof. exact: no_purchase_inverts. Qed.

Lemma cor_3_4_proof : cor_3_4.
Proof. by move=> R N w C j jC; rewrite -thm_3_1_proof // -lem_3_3_proof. Qed.

Lemma small_sets_proof : small_sets.
Proof.
move=> R N w w' k [_ w1] [w'0 w'1] small same.
have on_small (C : {set N}) : (#|C| <= k)%N -> w C = w' C.
  move=> Ck; rewrite (lem_3_3_proof w) (lem_3_3_proof w'); apply: eq_bigr => X XC.
  by rewrite same // (leq_trans (subset_leq_card XC)).
(* The small sets use up all of the weight. *)
have excess C : 0 <= w' C - w C.
  by have [->|/small/on_small ->] := eqVneq (w C) 0; rewrite ?subr0 ?subrr.
move=> C; apply/esym/eqP; rewrite -subr_eq0; apply/eqP.
by apply: (@psumr_eq0P _ _ predT (fun C => w' C - w C)) => //; rewrite sumrB w1 w'1 subrr.
Qed.

(* Whether c comes last is tied to the order of a and b in one mix, and the other way in the other. *)
Lemma rankings_unidentified_proof : rankings_unidentified.
Proof.
move=> R N /card_gt2P[a [b [c [_ [ab bc ca]]]]]; pose half : R := 2%:R^-1.
have apart := (negPf ab, negPf bc, negPf ca, eq_sym b a, eq_sym c b, eq_sym a c).
have even (s t : seq N) : uniq s -> uniq t -> is_mix [:: (s, half); (t, half)].
  move=> us ut; split; last by rewrite big_cons big_seq1 /= /half; fractions.
  by move=> _ /[!inE] /orP[] /eqP ->; rewrite /= inverse_ge0.
exists [:: ([:: a; b; c], half); ([:: b; a], half)], [:: ([:: a; b], half); ([:: b; a; c], half)].
split; try by apply: even; rewrite /= !inE !apart.
  move=> j S; rewrite !ranked_cons !ranked_nil /first_offered /=.
  by case: (a \in S); case: (b \in S); case: (c \in S) => //=; rewrite !add0r !addr0.
exists [:: b; a]; rewrite /ranking_weight !big_cons !big_nil /= !eqseq_cons !apart !eqxx /=.
by rewrite addr0 invr_eq0 pnatr_eq0.
Qed.
