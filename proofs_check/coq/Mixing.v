(* From single customers to their mixtures. *)
From CSM Require Import Base Words Terms.
Local Open Scope ring_scope.

Notation is_fixed t := (~~ has_part is_word t).

Fixpoint is_affine t :=
  is_fixed t ||
  match t with
  | Op2 (Word _) a b => is_fixed a && is_fixed b
  | Op1 (Minus | Whole) a => is_affine a
  | Op2 Plus a b => is_affine a && is_affine b
  | Op2 Times a b => is_fixed a && is_affine b || is_affine a && is_fixed b
  | If c a b => [&& is_fixed c, is_affine a & is_affine b]
  | Bind Sum _ test body => is_fixed test && is_affine body
  | _ => false
  end.

Definition Positive (strictly : bool) t := if strictly then Lt Zero t else Le Zero t.

Section Mixing.
Variables (R : realFieldType) (N : finType) (some : N) (amounts : functions R N).
Variable settings : nat -> value R N -> value R N -> value R N.
Notation meaning := (meaning some amounts settings [::] [::]).

Lemma implies_intro words env a b :
  (truth (meaning words env a) -> truth (meaning words env b)) -> truth (meaning words env (Implies a b)).
Proof. by move/implyP. Qed.

Lemma implies_elim words env a b :
  truth (meaning words env (Implies a b)) -> truth (meaning words env a) -> truth (meaning words env b).
Proof. by move/implyP. Qed.

Variables (Customer : finType) (weight : Customer -> R) (words : functions R N).
Variable own : Customer -> functions R N.

Definition combines := \sum_t weight t = 1 /\ forall k a b, words k a b = \sum_t weight t * own t k a b.
Definition mixes := combines /\ forall t, 0 <= weight t.

Lemma affine_mean u env : combines -> is_affine u ->
  number (meaning words env u) = \sum_t weight t * number (meaning (own t) env u).
Proof.
case=> total mixed; have fixed v e : is_fixed v -> forall t, meaning (own t) e v = meaning words e v.
  by move=> free t; apply: without_table.
have steady v e : is_fixed v -> number (meaning words e v) = \sum_t weight t * number (meaning (own t) e v).
  by move/(fixed _ e) => same; under eq_bigr do rewrite same; rewrite -mulr_suml total mul1r.
elim: u env => [k n|n|n| | | | |n|o a IH|o a IHa b IHb|c _ a IHa b IHb|o k a _ b IH] env;
  case/orP=> [/steady //|] //.
- case: o => // /IH /= -> //; rewrite -sumrN.
  by apply: eq_bigr => t _; rewrite mulrN.
- case: o => // [/andP[/IHa /= -> /IHb ->]|/orP[]/andP[]|k /andP[/fixed left /fixed right]] /=.
  + by rewrite -big_split; apply: eq_bigr => t _; rewrite mulrDr.
  + by move=> /fixed same /IHb ->; rewrite mulr_sumr; apply: eq_bigr => t _; rewrite same mulrCA.
  + by move=> /IHa -> /fixed same; rewrite mulr_suml; apply: eq_bigr => t _; rewrite same mulrA.
  by rewrite mixed; apply: eq_bigr => t _; rewrite left right.
- case/and3P=> /fixed same /IHa yes /IHb no /=; under eq_bigr do rewrite same.
  by case: ifP.
case: o => // /andP[/fixed same /IH each] /=; under eq_bigr do rewrite each.
by rewrite exchange_big; apply: eq_bigr => t _; rewrite mulr_sumr; apply: eq_bigl => x; rewrite same.
Qed.

(* Somebody is at least average. *)
Lemma some_customer strictly u env : mixes -> is_affine u = true ->
  truth (meaning words env (Positive strictly u)) ->
  exists2 t, weight t != 0 & truth (meaning (own t) env (Positive strictly u)).
Proof.
move=> [combined weights] /(affine_mean env combined) mean.
have [/existsP[t0 some_weight]|/existsPn none] := boolP [exists t, weight t != 0]; last first.
  by case: combined => /eqP; rewrite big1 1?eq_sym ?oner_eq0 // => t _; apply/eqP/negPn.
case: (@arg_maxP _ _ _ t0 (fun t => weight t != 0) (fun t => number (meaning (own t) env u))) => // t wt top.
have : number (meaning words env u) <= number (meaning (own t) env u).
  rewrite mean -[X in _ <= X]mul1r -combined.1 mulr_suml; apply: ler_sum => s _.
  by have [->|/top] := eqVneq (weight s) 0; [rewrite !mul0r | apply: le_scale].
by move=> above mixed; exists t; last case: strictly mixed => mixed; [|apply: lt_le_trans above | apply: le_trans above].
Qed.

(* What is negative for nobody, and not positive on average, is positive for nobody. *)
Lemma every_customer u env : mixes -> is_affine u = true ->
  (forall t, weight t != 0 -> truth (meaning (own t) env (Le Zero u))) ->
  truth (meaning words env (Le u Zero)) -> forall t, weight t != 0 -> truth (meaning (own t) env (Le u Zero)).
Proof.
move=> [combined weights] /(affine_mean env combined) /= -> each + t wt.
have terms s : true -> 0 <= weight s * number (meaning (own s) env u).
  by have [->|/each ?] := eqVneq (weight s) 0; rewrite ?mul0r ?mulr_ge0.
by move/(le_trans (le_term_sum (k := t) isT terms)); rewrite pmulr_rle0 // lt0r wt weights.
Qed.

(* Weights of any sign keep equations. *)
Lemma all_agree u env : combines -> is_affine u = true ->
  (forall t, truth (meaning (own t) env (Op2 Equal u Zero))) -> truth (meaning words env (Op2 Equal u Zero)).
Proof.
by move=> combined /(affine_mean env combined) /= -> each; rewrite big1 // => t _; rewrite (eqP (each t)) mulr0.
Qed.
End Mixing.
