(* Section 3.3: two axioms characterize the model. *)
From CSM Require Import Base Identities Inversion Shares Model Identification.
Local Open Scope ring_scope.

Section Symmetry.
Variables (R : realFieldType) (N : finType).
Implicit Types (p q : N -> {set N} -> R) (worth : {set N} -> R) (S X : {set N}).

Definition obeys_recursion p worth := forall S j, j \in S ->
  #|S|%:R * p j S = worth S - worth (S :\ j) + \sum_(k in S :\ j) p j (S :\ k).

Lemma symmetric_recursion p : symmetric_cannibalization p -> obeys_recursion p (fun X => 1 - idle p X).
Proof.
move=> sym S j jS; rewrite /idle !subKr (big_setD1 j jS) /= (cardsD1 j) jS natrD mulrDl mul1r.
rewrite -!addrA -sum_const -sumrN -!big_split; congr (_ + _); apply: eq_bigr => k /setD1P[kj kS] /=.
have /eqP := sym S k j kS jS kj; rewrite /taken subr_eq => /eqP ->; ring.
Qed.

Lemma recursion_unique p q worth :
  obeys_recursion p worth -> obeys_recursion q worth -> forall S j, j \in S -> p j S = q j S.
Proof.
move=> p_obeys q_obeys; elim/set_size_ind => S IH j jS.
apply: (mulfI (count_neq0 R (card_gt0_of jS))); rewrite p_obeys // q_obeys //; congr (_ + _).
by apply: eq_bigr => k /setD1P[kj kS]; apply: IH; rewrite // in_setD1 eq_sym kj.
Qed.

Lemma recursion_eq p worth worth' : worth =1 worth' -> obeys_recursion p worth -> obeys_recursion p worth'.
Proof. by move=> same obeys S j jS; rewrite -!same obeys. Qed.

Definition order_chance s x : R := (x`! * (s - x - 1)`!)%:R / s`!%:R.

Lemma order_chance_step s x : (x < s)%N ->
  s.+1%:R * order_chance s.+1 x = (s - x)%:R * order_chance s x.
Proof.
move=> xs; rewrite /order_chance (subSn (ltnW xs)) -(subnSK xs) !subn1 /=.
by move: (s - x.+1)%N => rest; rewrite !factS !natrM; fractions.
Qed.

Lemma order_chance_last s : s.+1%:R * order_chance s.+1 s = 1.
Proof. by rewrite /order_chance subSnn subnn fact0 muln1 factS natrM; fractions. Qed.

Lemma shapley_recursion worth : obeys_recursion (shapley_value worth) worth.
Proof.
move=> S j jS; pose gain X := worth (j |: X) - worth X; set T := S :\ j.
have size : #|S| = #|T|.+1 by rewrite (cardsD1 j) jS.
have smaller k : k \in T -> shapley_value worth j (S :\ k) =
    \sum_(X : {set N} | (X \subset T) && (k \notin X)) order_chance #|T| #|X| * gain X.
  move=> /setD1P[_ kS]; rewrite /shapley_value.
  have -> : #|S :\ k| = #|T| by move: size; rewrite (cardsD1 k S) kS => -[].
  by apply: eq_bigl => X; rewrite -subsetD1 !setDDl setUC.
rewrite (eq_bigr _ smaller) (exchange_big_dep (fun X => X \subset T)) /=; last by move=> k X _ /andP[].
rewrite /shapley_value -/T mulr_sumr size !(bigD1 T (subxx T)) /= -/(order_chance _ _).
rewrite mulrA order_chance_last mul1r setD1K // [in RHS]big_pred0 => [|k]; last by rewrite subxx andbN.
rewrite add0r; congr (_ + _); apply: eq_bigr => X /andP[XT proper].
rewrite -/(order_chance _ _) mulrA order_chance_step ?proper_card ?properEneq ?proper //.
rewrite -mulrA -cardsDS // -sum_const; apply: eq_bigl => k.
by rewrite XT in_setD andbC.
Qed.

Lemma P_recursion (w : {set N} -> R) : obeys_recursion (P w) (fun X => 1 - P0 w X).
Proof.
move=> S j jS; rewrite (symmetric_recursion (@P_symmetric _ _ w)) // /idle !subKr.
have sales X : \sum_(i in X) P w i X = \sum_(C : {set N}) w C - P0 w X by rewrite -(row_total w X) addrK.
by rewrite !sales; congr (_ + _); ring.
Qed.
End Symmetry.

Lemma lem_8_2_proof : lem_8_2.
Proof.
move=> R N p S j /symmetric_recursion obeys jS; split; first by rewrite obeys //; congr (_ + _); ring.
exact: recursion_unique obeys (shapley_recursion _) _ _ jS.
Qed.

Lemma shapley_proof : shapley.
Proof.
move=> R N w S j jS; split; first exact: recursion_unique (P_recursion w) (shapley_recursion _) _ _ jS.
rewrite P_mixture -sumrB; apply: eq_bigr => C _; rewrite -mulrBr setIDA /share (cardsD1 j).
by case: (j \in _); rewrite ?subrr // add1n harmS addrC addKr.
Qed.

Lemma thm_3_7_necessity_proof : thm_3_7_necessity.
Proof.
move=> R N w model; have weights S : H (idle (P w)) S = w (~: S).
  by rewrite -H_P0; apply: H_eq => X _; rewrite idle_P ?model.2.
by split=> [|S||//]; [apply: model_is_table | rewrite weights model.1 | apply: P_symmetric].
Qed.

Lemma thm_3_7_sufficiency_proof : thm_3_7_sufficiency.
Proof.
move=> R N p table regular sym w.
have no_purchase S : P0 w S = idle p S.
  by rewrite P0_as_sums -[RHS]sums_of_H; apply: eq_bigr => T _; rewrite /w setCK.
split.
  split=> [C|]; first exact: regular.
  by rewrite -(row_total w set0) no_purchase /idle !big_set0 add0r subr0.
move=> j S; have [jS|jS] := boolP (j \in S); last by rewrite P_not_offered // ((table S).2 j).2.
apply: recursion_unique (symmetric_recursion sym) _ _ _ jS.
by apply: recursion_eq (P_recursion w) => X; rewrite no_purchase.
Qed.

Lemma thm_3_7_proof : thm_3_7.
Proof.
move=> R N p table; split=> [[w /thm_3_7_necessity_proof[_ regular sym _] same]|[regular sym]].
  split=> [S|]; last exact: symmetric_eq sym.
  by rewrite (@H_eq _ _ _ (idle (P w))) // => X _; apply: idle_eq.
by have [model same] := thm_3_7_sufficiency_proof table regular sym; eexists; first exact: model.
Qed.

Lemma thm_3_7_uniqueness_proof : thm_3_7_uniqueness.
Proof.
move=> R N w w' [_ w1] [_ w'1] same C; rewrite (lem_3_3_proof w) (lem_3_3_proof w').
by apply: eq_bigr => X _; rewrite -!idle_P // (idle_eq same).
Qed.

(* What holds for single types holds, by linearity, for every table with the two axioms. *)
Section Consequences.
Variables (R : realFieldType) (N : finType) (p : N -> {set N} -> R).
Hypotheses (table : is_table p) (regular : default_regularity p) (sym : symmetric_cannibalization p).
Implicit Types C S T X Y : {set N}.
Let w C := H (idle p) (~: C).

Let sales j S : p j S = P w j S.
Proof. exact: (thm_3_7_sufficiency_proof table regular sym).2. Qed.

Let no_sale S : idle p S = P0 w S.
Proof. by rewrite (idle_eq sales) idle_P // (thm_3_7_sufficiency_proof table regular sym).1.2. Qed.

Let by_types (f g : {set N} -> R) :
  (forall C, f C <= g C) -> \sum_(C : {set N}) w C * f C <= \sum_(C : {set N}) w C * g C.
Proof. by move=> fg; apply: ler_sum => C _; apply: le_scale (regular _) _. Qed.

Lemma axioms_regularity : regularity p.
Proof.
move=> S T ST; split=> [|j jS].
  rewrite !no_sale !P0_mixture; apply: by_types => C; rewrite -!subset0.
  by case: ifP => [/(subset_trans (setIS C ST)) -> //|_]; case: ifP; rewrite ?ler01.
rewrite !sales !P_mixture; apply: by_types => C; rewrite /share !inE jS (subsetP ST) // andbT.
case: ifP => // jC; rewrite le_inverse_count ?subset_leq_card ?setIS //.
by apply: (@card_gt0_of _ _ j); rewrite inE jC.
Qed.

Lemma loss_falls m k : (2 <= m <= k)%N -> k.-1%:R^-1 - k%:R^-1 <= m.-1%:R^-1 - m%:R^-1 :> R.
Proof.
have gap i : (2 <= i)%N -> i.-1%:R^-1 - i%:R^-1 = (i.-1 * i)%:R^-1 :> R.
  by case: i => [|[|i]] // _; rewrite /= natrM; fractions.
by move=> mk; rewrite !gap ?le_inverse_count //; nia.
Qed.

Lemma axioms_diminishing : diminishing_cannibalization p.
Proof.
move=> S T j k ST jS kS jk; rewrite /taken !sales -!/(taken (P w) k j _) !taken_mixture //.
apply: by_types => C; rewrite /loss !inE jS kS !(subsetP ST) // !andbT.
case: ifP => // /andP[jC kC]; rewrite loss_falls // (subset_leq_card (setIS C ST)) andbT.
by apply/card_gt1P; exists j, k; rewrite !inE jC kC jS kS.
Qed.

Lemma axioms_block_marschak : block_marschak p.
Proof.
move=> S; split=> // j jS; rewrite /H; under eq_bigr do rewrite sales P_mixture mulr_sumr.
rewrite exchange_big; apply: sumr_ge0 => C _ /=; under eq_bigr do rewrite mulrCA.
rewrite -mulr_sumr mulr_ge0 //; first exact: regular.
have [jC|/negPf jC] := boolP (j \in C); last by rewrite big1 // => X _; rewrite /share inE jC mulr0.
rewrite -/(H _ S) (@H_eq _ _ _ (fun X => #|C :&: X|%:R^-1)) => [|X /subsetP SX]; last first.
  by rewrite /share inE jC SX.
rewrite H_between between_shares ?subsetT //; last by apply: (@card_gt0_of _ _ j); rewrite inE jC.
by case: ifP; rewrite ?mulr0 // mulrA sign_square mul1r beta_ge0.
Qed.

Lemma axioms_submodular : demand_is_submodular p.
Proof.
move=> S T; rewrite !no_sale !P0_mixture -!big_split /=.
under eq_bigr do rewrite -mulrDr; under [X in _ <= X]eq_bigr do rewrite -mulrDr.
apply: by_types => C; rewrite setIUr setU_eq0 setIIr.
have [->|_] := eqVneq (C :&: S) set0; first by rewrite set0I eqxx addrC.
have [->|_] := eqVneq (C :&: T) set0; first by rewrite setI0 eqxx.
by rewrite /= !add0r; case: ifP; rewrite ?ler01.
Qed.
End Consequences.

Lemma lem_3_8_proof : lem_3_8. Proof. exact: axioms_regularity. Qed.
Lemma lem_3_9_proof : lem_3_9. Proof. exact: axioms_diminishing. Qed.
Lemma random_utility_proof : random_utility. Proof. exact: axioms_block_marschak. Qed.
Lemma submodular_demand_proof : submodular_demand. Proof. exact: axioms_submodular. Qed.

(* Tables in which only two products a and b sell. *)
Section TwoProducts.
Variables (R : realFieldType) (N : finType) (a b : N).
Hypothesis ab : a != b.
Implicit Types (S : {set N}) (x y : {set N} -> R).

Definition pair_table x y j S := (if j == a then x S else 0) + (if j == b then y S else 0).
Definition is_pair x y := forall S,
  [/\ 0 <= x S, 0 <= y S, x S + y S <= 1, a \notin S -> x S = 0 & b \notin S -> y S = 0].

Lemma pair_idle x y S : is_pair x y -> idle (pair_table x y) S = 1 - (x S + y S).
Proof.
move=> /(_ S)[_ _ _ xa yb]; rewrite /idle big_split /=.
have only_at c (z : R) : (c \notin S -> z = 0) -> \sum_(j in S) (if j == c then z else 0) = z.
  move=> zc; rewrite big_mkcond -[RHS](sum_at c (fun=> z)); apply: eq_bigr => j _.
  by case: eqP => [->|_]; case: ifPn => // /zc.
by rewrite !only_at.
Qed.

Lemma pair_is_table x y : is_pair x y -> is_table (pair_table x y).
Proof.
move=> pair S; rewrite pair_idle // subr_ge0; have [x0 y0 xy xa yb] := pair S; split=> // j.
split; first by apply: addr_ge0; case: ifP.
move=> jS; rewrite /pair_table; have [ja|_] := eqVneq j a; have [jb|_] := eqVneq j b;
by rewrite ?xa ?yb ?addr0 // -?ja // -?jb.
Qed.

(* Everyone prefers a to b: no purchase is as for the type {a, b}, but b takes nothing from a. *)
Lemma regular_but_asymmetric :
  exists p : N -> {set N} -> R, [/\ is_table p, default_regularity p & ~ symmetric_cannibalization p].
Proof.
pose x S : R := if a \in S then 1 else 0; pose y S : R := if (a \notin S) && (b \in S) then 1 else 0.
have pair : is_pair x y.
  by move=> S; rewrite /x /y; case: (a \in S); case: (b \in S); rewrite /= ?addr0 ?add0r ?ler01.
exists (pair_table x y); split=> [|S|]; first exact: pair_is_table.
  rewrite (@H_eq _ _ _ (P0 (only [set a; b] 1))) => [|X _].
    by rewrite H_P0 /only; case: ifP; rewrite ?ler01.
  rewrite pair_idle // P0_mixture sum_only setIUl setU_eq0 !setI_eq0 !disjoints1 /x /y.
  by case: (a \in X); case: (b \in X) => /=; ring.
move=> /(_ [set a; b] a b (set21 a b) (set22 a b) ab) /eqP.
rewrite /taken /pair_table /x /y !inE !eqxx (eq_sym b a) (negPf ab) /=.
by rewrite subrr !add0r subr0 eq_sym oner_eq0.
Qed.

(* Each of a and b sells only beside the other, so offering more lowers no purchase too steeply. *)
Lemma symmetric_but_irregular :
  exists p : N -> {set N} -> R, [/\ is_table p, symmetric_cannibalization p & ~ default_regularity p].
Proof.
pose x S : R := if (a \in S) && (b \in S) then 2%:R^-1 else 0.
have halves : 2%:R^-1 + 2%:R^-1 = 1 :> R by fractions.
have pair : is_pair x x.
  move=> S; rewrite /x; case: (a \in S); case: (b \in S);
  by rewrite /= ?halves ?addr0 ?ler01 ?inverse_ge0.
have table := pair_is_table pair.
have sym : symmetric_cannibalization (pair_table x x).
  move=> S j k _ _ jk; rewrite /taken /pair_table /x !in_setD1 ![a == _]eq_sym ![b == _]eq_sym.
  have neither i : (i == a) && (i == b) = false by apply: contraNF ab => /andP[/eqP <-].
  move: (neither j) (neither k); case: (j == a); case: (j == b); case: (k == a); case: (k == b);
  by case: (a \in S); case: (b \in S) => //= _ _; ring.
exists (pair_table x x); split=> // regular.
have [_ /(_ a (set11 a))] := axioms_regularity table regular sym (subsetUl [set a] [set b]).
rewrite /pair_table /x !inE !eqxx (eq_sym b a) (negPf ab) /= !addr0.
by rewrite leNgt invr_gt0 ltr0n.
Qed.
End TwoProducts.

Lemma thm_3_7_independence_proof : thm_3_7_independence.
Proof.
move=> R N /card_gt1P[a [b [_ _ ab]]].
by split; [apply: regular_but_asymmetric ab | apply: symmetric_but_irregular ab].
Qed.
