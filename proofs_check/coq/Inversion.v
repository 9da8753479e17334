(* Alternating sums over the sets between two sets, and Möbius inversion. *)
From CSM Require Import Base Identities.
Local Open Scope ring_scope.

Section Between.
Variables (R : realFieldType) (N : finType).
Implicit Types (f : {set N} -> R) (B D S T X : {set N}).

Definition sign X : R := (-1) ^+ #|X|.
Definition between B T f := \sum_(X : {set N} | (B \subset X) && (X \subset T)) sign X * f X.

Lemma sign_square X : sign X * sign X = 1.
Proof. by rewrite -expr2 sqrr_sign. Qed.

Lemma sign_add x X : x \notin X -> sign (x |: X) = - sign X.
Proof. by move=> xX; rewrite /sign cardsU1 xX exprS mulN1r. Qed.

Lemma sign_difference S X : S \subset X -> (-1) ^+ (#|X| - #|S|) = sign S * sign X.
Proof.
by move=> /subset_leq_card SX; rewrite -signr_odd oddB // signr_addb !signr_odd mulrC.
Qed.

Lemma between_self B f : between B B f = sign B * f B.
Proof. by rewrite /between (big_pred1 B) // => X; rewrite /= eqEsubset andbC. Qed.

(* The sets without x, and those with it. *)
Lemma between_split x B T f : between B T f = between B (T :\ x) f + between (x |: B) T f.
Proof.
rewrite /between (bigID (fun X => x \in X)) /= addrC; congr (_ + _); apply: eq_bigl => X.
  by rewrite subsetD1 andbA.
by rewrite subUset sub1set andbC andbA.
Qed.

Lemma between_ind (Q : {set N} -> {set N} -> Prop) :
  (forall B, Q B B) ->
  (forall x B T, x \notin B -> x \in T -> B \subset T -> Q B (T :\ x) -> Q (x |: B) T -> Q B T) ->
  forall B T, B \subset T -> Q B T.
Proof.
move=> base step B T; move E: (T :\: B) => A; elim/set_size_ind: A B T E => A IH B T E BT.
have [TB|/subsetPn[x xT xB]] := boolP (T \subset B).
  by have /eqP -> : T == B by rewrite eqEsubset TB.
have xA : x \in A by rewrite -E inE xB.
apply: (step x) => //; apply: (IH x xA); rewrite ?subsetD1 ?subUset ?sub1set ?BT ?xT // -E.
  by rewrite !setDDl setUC.
by rewrite setDDl setUC.
Qed.

Lemma between_one B T : between B T (fun=> 1) = if T == B then sign B else 0.
Proof.
have [BT|BT] := boolP (B \subset T); last first.
  rewrite ifN; last by apply: contraNneq BT => ->.
  by apply: big_pred0 => X; apply: contraNF BT => /andP[]; apply: subset_trans.
move: B T BT; apply: between_ind => [B|x B T xB xT _ without within].
  by rewrite between_self eqxx mulr1.
rewrite (between_split x) without within sign_add //.
have -> : (T == B) = false by apply: contraNF xB => /eqP <-.
have -> : (T == x |: B) = (T :\ x == B) by apply/eqP/eqP => [->|<-]; rewrite ?setU1K ?setD1K.
by case: ifP; rewrite ?subrr ?addr0.
Qed.

Lemma card_meet_add x B D : x \notin B -> #|D :&: (x |: B)| = ((x \in D) + #|D :&: B|)%N.
Proof.
move=> xB; rewrite (cardsD1 x) -setIDA setU1K //.
by rewrite !inE eqxx andbT.
Qed.

(* The alternating sum of one type's shares. *)
Lemma between_shares D B T : B \subset T -> (0 < #|D :&: B|)%N ->
  between B T (fun X => #|D :&: X|%:R^-1) =
  if T :\: B \subset D then sign B * beta R #|T :\: B| #|D :&: B|.-1 else 0.
Proof.
move: B T; apply: between_ind => [B|x B T xB xT _ without within] met.
  by rewrite between_self setDv sub0set cards0 beta0 prednK.
rewrite (between_split x) without // within card_meet_add ?addn_gt0 ?met ?orbT // sign_add //.
have xA : x \in T :\: B by rewrite inE xB.
have -> : T :\ x :\: B = T :\: B :\ x by rewrite !setDDl setUC.
have -> : T :\: (x |: B) = T :\: B :\ x by rewrite setDDl setUC.
rewrite [in RHS](cardsD1 x) xA -[in X in _ = if X then _ else _](setD1K xA) subUset sub1set.
case: (_ \subset D); rewrite ?andbF ?addr0 //; case: #|D :&: B| met => // m _.
by case: (x \in D); rewrite /= ?add1n ?add0n ?betaS /=; ring.
Qed.

Lemma H_between f S : H f S = sign S * between S setT f.
Proof.
rewrite /H /between mulr_sumr; apply: eq_big => [X|X SX]; first by rewrite subsetT andbT.
by rewrite sign_difference // mulrA.
Qed.

Lemma H_eq f g S : (forall X, S \subset X -> f X = g X) -> H f S = H g S.
Proof. by move=> fg; apply: eq_bigr => X /fg ->. Qed.

(* H undoes summing over supersets. *)
Lemma H_of_sums f S : H (fun X => \sum_(T : {set N} | X \subset T) f T) S = f S.
Proof.
rewrite /H; under eq_bigr => X SX do rewrite sign_difference // mulr_sumr.
rewrite (exchange_big_dep predT) //= -[RHS]sum_at; apply: eq_bigr => T _.
transitivity (sign S * f T * between S T (fun=> 1)).
  by rewrite mulr_sumr; apply: eq_bigr => X _; ring.
by rewrite between_one; case: ifP; rewrite ?mulr0 // mulrAC sign_square mul1r.
Qed.

(* Summing over supersets undoes H. *)
Lemma sums_of_H f S : \sum_(T : {set N} | S \subset T) H f T = f S.
Proof.
rewrite /H (exchange_big_dep predT) //= -[RHS]sum_at; apply: eq_bigr => X _.
transitivity (sign X * f X * between S X (fun=> 1)).
  by rewrite mulr_sumr; apply: eq_bigr => T /andP[_ TX]; rewrite sign_difference //; ring.
by rewrite between_one; case: eqP => [->|_]; rewrite ?mulr0 // mulrAC sign_square mul1r.
Qed.
End Between.
