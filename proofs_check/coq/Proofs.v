(* All that the proof of a user's claim needs. *)
From Coq Require Export QArith.
From CSM Require Export Base Words Characterization Rankings Polynomials Terms Regions Cases Checker.
From CSM Require Export Mixing Spelled Classes.
Close Scope Q_scope.

Section Variables_.
Variables (R : realFieldType) (N : finType) (some : N) (env : seq (value R N)) (n : nat).
Definition product_at := product (nth (Truth R some false) env n).
Definition members_at := members (nth (Truth R some false) env n).
End Variables_.

(* The order in which Coq unfolds these, to compare a meaning with a statement or another meaning.
   If [choice] went early, each condition would be compared once for each field of a value. *)
Strategy expand [always meaning].
Strategy -30 [apply1 apply2 bound normal].
Strategy -20 [choice element as_element domain Number Truth].

Ltac by_computation := vm_cast_no_check (erefl true).
