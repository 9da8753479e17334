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

(* To compare a term's meaning with anything else, unfold the meaning first. *)
Strategy expand [always meaning apply1 apply2 bound choice normal element as_element domain Number Truth].

Ltac by_computation := vm_cast_no_check (erefl true).
