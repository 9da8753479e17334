(* Writing down a counterexample on the products 0, …, n − 1, for [by_evaluation]. *)
From Coq Require Export QArith.
From CSM Require Export Base Words Evaluation Customers.
Close Scope Q_scope.
Local Open Scope ring_scope.

Definition rationals := (fun (R : realFieldType) (_ : R) => R) _ (0 : rat).

Definition set_at n (places : seq nat) : {set 'I_n} := [set j | nat_of_ord j \in places].
(* The values run through the assortments, and within each through all the products. *)
Definition table_at n (values : seq Q) (j : 'I_n) (S : {set 'I_n}) :=
  entry rationals values (key (@nat_of_ord n) S * n + j).
Arguments table_at : clear implicits.

Lemma distinct_places n (places : seq nat) :
  uniq places && (size places == n) -> injective (fun j : 'I_n => nth 0%N places j).
Proof. by move=> /andP[distinct /eqP long] i j /eqP; rewrite nth_uniq ?long // => /eqP /val_inj. Qed.

(* Removes from a hypothesis the premises that evaluation shows to be true. *)
Ltac discharge claim :=
  repeat lazymatch type of claim with is_true ?premise -> _ =>
    let holds := fresh in (have holds : premise by by_evaluation); specialize (claim holds); clear holds
  end.
