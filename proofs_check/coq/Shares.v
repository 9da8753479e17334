(* Choice probabilities as mixtures of single types. *)
From CSM Require Import Base.
Local Open Scope ring_scope.

Section Shares.
Variables (R : realFieldType) (N : finType).
Implicit Types (w : {set N} -> R) (p q : N -> {set N} -> R) (r : N -> R) (C S T X : {set N}).

(* The chance that j is bought by a customer who considers X of what is on offer. *)
Definition share X j : R := if j \in X then #|X|%:R^-1 else 0.

Lemma share_ge0 X j : 0 <= share X j.
Proof. by rewrite /share; case: ifP; rewrite ?inverse_ge0. Qed.

Lemma P_mixture w j S : P w j S = \sum_(C : {set N}) w C * share (C :&: S) j.
Proof. by rewrite /P big_mkcond; apply: eq_bigr => C _; rewrite /share; case: ifP; rewrite ?mulr0. Qed.

Lemma P0_mixture w S : P0 w S = \sum_(C : {set N}) w C * (if C :&: S == set0 then 1 else 0).
Proof. by rewrite /P0 big_mkcond; apply: eq_bigr => C _; case: ifP; rewrite ?mulr0 ?mulr1. Qed.

Lemma mean_of_shares r X S : X \subset S -> \sum_(j in S) r j * share X j = mean r X.
Proof.
move=> /setIidPr XS; rewrite /mean mulr_suml; set size := #|X|; rewrite -[in RHS]XS -sum_in_meet.
by apply: eq_bigr => j _; rewrite /share; case: ifP; rewrite ?mulr0.
Qed.

Lemma revenue_mixture w r S : revenue w r S = \sum_(C : {set N}) w C * mean r (C :&: S).
Proof.
rewrite /revenue; under eq_bigr do rewrite P_mixture mulr_sumr.
rewrite exchange_big; apply: eq_bigr => C _ /=.
by rewrite -(mean_of_shares r (subsetIr C S)) mulr_sumr; apply: eq_bigr => j _; rewrite mulrCA.
Qed.

Lemma mean_const x X : mean (fun=> x : R) X = if X == set0 then 0 else x.
Proof.
by rewrite /mean sum_const mulrAC count_over_itself cards_eq0; case: ifP; rewrite ?mul0r ?mul1r.
Qed.

Lemma row_total w S : \sum_(j in S) P w j S + P0 w S = \sum_(C : {set N}) w C.
Proof.
have -> : \sum_(j in S) P w j S = revenue w (fun=> 1) S by apply: eq_bigr => j _; rewrite mul1r.
rewrite revenue_mixture P0_mixture -big_split; apply: eq_bigr => C _ /=.
by rewrite mean_const; case: ifP => _; ring.
Qed.

Lemma idle_P w S : \sum_(C : {set N}) w C = 1 -> idle (P w) S = P0 w S.
Proof. by rewrite /idle -(row_total w S) => <-; rewrite addrC addKr. Qed.

Lemma P_not_offered w j S : j \notin S -> P w j S = 0.
Proof. by move=> /negPf jS; apply: big_pred0 => C; rewrite inE jS andbF. Qed.

Lemma model_is_table w : is_model w -> is_table (P w).
Proof.
move=> [w0 w1] S; rewrite idle_P //; split; first exact: sumr_ge0.
by move=> j; split; [apply: sumr_ge0 => C _; rewrite divr_ge0 ?ler0n | apply: P_not_offered].
Qed.

(* What k takes from j in one type. *)
Definition loss X j k : R :=
  if (j \in X) && (k \in X) then #|X|.-1%:R^-1 - #|X|%:R^-1 else 0.

Lemma taken_mixture w k j S : j != k ->
  taken (P w) k j S = \sum_(C : {set N}) w C * loss (C :&: S) j k.
Proof.
move=> jk; rewrite /taken !P_mixture -sumrB; apply: eq_bigr => C _; rewrite -mulrBr setIDA.
move: (C :&: S) => X; rewrite /share /loss in_setD1 jk (cardsD1 k X).
by case: (j \in X); case: (k \in X); rewrite /= ?add0n ?subrr.
Qed.

Lemma P_symmetric w : symmetric_cannibalization (P w).
Proof.
move=> S j k _ _ jk; rewrite !taken_mixture // 1?eq_sym //.
by apply: eq_bigr => C _; rewrite /loss andbC.
Qed.

Lemma idle_eq p q : (forall j S, p j S = q j S) -> idle p =1 idle q.
Proof. by move=> pq S; congr (_ - _); apply: eq_bigr. Qed.

Lemma symmetric_eq p q :
  (forall j S, p j S = q j S) -> symmetric_cannibalization q -> symmetric_cannibalization p.
Proof. by move=> pq sym S j k jS kS jk; rewrite /taken !pq; apply: sym. Qed.

(* Weights on a single set, from which examples are built. *)
Definition only T (x : R) C := if C == T then x else 0.

Lemma sum_only T x (f : {set N} -> R) : \sum_(C : {set N}) only T x C * f C = x * f T.
Proof.
by rewrite -(sum_at T (fun C => x * f C)); apply: eq_bigr => C _; rewrite /only; case: ifP; rewrite ?mul0r.
Qed.

Lemma P_only T x j S : P (only T x) j S = x * share (T :&: S) j.
Proof. by rewrite P_mixture sum_only. Qed.

Lemma P_plus w w' j S : P (fun C => w C + w' C) j S = P w j S + P w' j S.
Proof. by rewrite -big_split; apply: eq_bigr => C _; rewrite mulrDl. Qed.

Lemma pair_without_second (a b : N) : a != b -> [set a; b] :\ b = [set a].
Proof. by move=> ab; rewrite setUC setU1K // inE eq_sym. Qed.

Lemma pair_without_first (a b : N) : a != b -> [set a; b] :\ a = [set b].
Proof. by move=> ab; rewrite setU1K // inE. Qed.
End Shares.
