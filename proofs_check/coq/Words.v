(* What a user's statement may say, beyond the definitions of Statements.v. It has no proofs.
   Coq divides by zero, and a claim does not: each comparison in a statement therefore comes with
   the conditions under which its sides are defined. *)
From mathcomp Require Import all_ssreflect all_algebra.
From CSM Require Import Statements.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Numbers.
Variables (R : realFieldType) (I : finType).
Implicit Types (x y : R) (test : I -> bool) (f : I -> R).

Definition abs x := if x < 0 then - x else x.
Definition lesser x y := if x < y then x else y.
Definition greater x y := if x < y then y else x.
(* x to the power a − b. *)
Definition power x (a b : nat) := if (b <= a)%N then x ^+ (a - b) else (x ^+ (b - a))^-1.

(* The least f i among the i that pass the test: the value that all those with a least f share. *)
Definition least test f :=
  let is_least i := test i && [forall k, test k ==> (f i <= f k)] in
  (\sum_(i | is_least i) f i) / \sum_(i | is_least i) 1.
Definition greatest test f := - least test (fun i => - f i).
End Numbers.

Section Tables.
Variables (R : realFieldType) (N : finType).
Implicit Types (p : N -> {set N} -> R) (r : N -> R) (S : {set N}) (i j k : N).

(* The expected revenue of an assortment. *)
Definition Rev p r S := \sum_(j in S) r j * p j S.

Definition mnl p := forall S, 0 < idle p S /\ forall j, j \in S ->
  0 < p j S /\ p j S * idle p [set j] = p j [set j] * idle p S.

(* For a class of your own. [above j] is the set of the products that come before j in an order. *)
Definition is_order (above : N -> {set N}) := forall i j,
  (i \in above j) = (i != j) && (j \notin above i) /\ (i \in above j -> above i \subset above j).
Definition is_distribution (Customer : finType) (weight : Customer -> R) :=
  \sum_t weight t = 1 /\ forall t, 0 <= weight t.

(* What i sells in a pair with j. *)
Definition against p i j := p i [set i; j].
Definition outsells p i j := against p j i <= against p i j.
(* Among buyers, i's share against k is at least that of a against b. *)
Definition does_as_well p i k a b := against p a b * against p k i <= against p i k * against p b a.
Definition for_chains p (conclusion : N -> N -> N -> Prop) := forall i j k,
  i != j -> j != k -> i != k -> outsells p i j -> outsells p j k -> conclusion i j k.

Definition weak_stochastic_transitivity p := for_chains p (fun i j k => outsells p i k).
Definition moderate_stochastic_transitivity p := for_chains p (fun i j k =>
  outsells p i k /\ does_as_well p i k i j || does_as_well p i k j k).
Definition strong_stochastic_transitivity p := for_chains p (fun i j k =>
  outsells p i k /\ does_as_well p i k i j /\ does_as_well p i k j k).
End Tables.
