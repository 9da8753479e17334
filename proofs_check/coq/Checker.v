(* The checker of proofs for every number of products. [checked] says that it accepts only the truth. *)
From CSM Require Import Base Words Polynomials Terms Regions Cases.
Local Open Scope ring_scope.

(* Each step adds a fact. A loop is given by its kind, its test and its body, and [lowest] is a
   member with the least body. *)
Inductive step :=
  | Instance (premise : nat) (values : seq term)
  | Replace (k : kind) (a b body : term)
  | Empty (k : kind) (test body : term)
  | Adds (k : kind) (test body member : term)
  | Multiplies (k : kind) (test body : term)
  | Only (k : kind) (test body member : term)
  | Opened (amount : term)
  | Show (fact : term) (atoms : seq term) (proof : tree).

Definition lowest := Bind Best.
Definition Equals := Op2 Equal.

Definition fact_of premises s :=
  match s with
  | Instance i values => filled values (nth Yes premises i)
  | Replace k a b body => Implies (Op2 (Same k) a b) (Equals (put k a body) (put k b body))
  | Empty k test body =>
      Or (put k (lowest k test body) test) (And (Equals (Bind Sum k test One) Zero)
        (And (Equals (Bind Sum k test body) Zero) (Equals (Bind Product k test body) One)))
  | Adds k test body member =>
      let w := lowest k test body in
      Or (And (put k w test) (Lt (put k w body) Zero))
         (Le (If (put k member test) (put k member body) Zero) (Bind Sum k test body))
  | Multiplies k test body =>
      let low := put k (lowest k test body) body in
      let top := lowest k test (Op1 Minus body) in
      let all := Bind Product k test body in
      Implies (put k (lowest k test body) test) (And (put k top test)
        (And (Implies (Lt Zero low) (Lt Zero all)) (Implies (Le Zero low)
          (And (Le Zero all) (Implies (Le (put k top body) One) (Le all (put k top body)))))))
  | Only k test body member =>
      let other := And (Not (Op2 (Same k) (Var k 0) (lifted 1 member))) (And test (Not (Equals body Zero))) in
      Or (put k (lowest k other One) other)
         (Equals (Bind Sum k test body) (If (put k member test) (put k member body) Zero))
  | Opened amount => Equals (Op1 Whole amount) amount
  | Show fact _ _ => fact
  end.

Definition fuel := (50 * 50)%N.

(* The facts are a stack too. A tree has the opposite of what it shows on top. *)
Fixpoint follows (read : term -> term) premises facts steps goal :=
  if steps is s :: rest then
    (if s is Show fact atoms proof then refutes atoms (read (Not fact) :: facts) [::] proof else true) &&
    let fact := fact_of premises s in
    if nilp rest then alike fact goal else follows read premises (read fact :: facts) rest goal
  else false.

(* The ways in which so many variables can name products: how many differ, and which each names. *)
Fixpoint namings count : seq (nat * seq nat) :=
  if count is fewer.+1 then [seq (maxn x.1 i.+1, i :: x.2) | x <- namings fewer, i <- iota 0 x.1.+1]
  else [:: (0%N, [::])].

(* The goal's first variables are products, and the next are sets. For each naming there is a way
   to cut the regions, and steps whose last fact is the goal at those points. *)
Definition accepts premises products sets goal (proofs : seq (cuts * seq step)) :=
  let circles := iota products sets in
  [&& all (fun t => ~~ has_part is_named t) (goal :: premises),
      alike (filled (map (Var Products) (iota 0 products) ++ map (Var Sets) circles) goal) goal
    & all2 (fun naming proof =>
              let instance := filled (map Point naming.2 ++ map Circle circles) goal in
              follows (read naming.1 proof.1 fuel) premises [::] proof.2 instance)
           (namings products) proofs].

Section Extremes.
Variables (R : realFieldType) (I : finType) (test : pred I) (f : I -> R).

Definition is_lowest w := test w && [forall y, test y ==> (f w <= f y)].

Lemma has_lowest x : test x -> exists w, is_lowest w.
Proof.
move=> tx; case: (arg_minP f tx) => w tw below.
by exists w; rewrite /is_lowest tw; apply/forall_inP.
Qed.

Lemma least_lowest w : is_lowest w -> least test f = f w.
Proof.
move=> low; have /andP[tw /forall_inP below] := low.
rewrite /least (eq_bigr (fun=> f w)) => [|x /andP[tx /forall_inP/(_ w tw) above]]; last first.
  by apply/le_anti; rewrite above below.
rewrite -{1}[f w]mulr1 -mulr_sumr mulfK // sumr_const count_neq0 //.
by apply/card_gt0P; exists w.
Qed.
End Extremes.

Section Soundness.
Variables (R : realFieldType) (N : finType) (some : N) (amounts words : functions R N).
Variable settings : nat -> value R N -> value R N -> value R N.
Notation always := (always some amounts settings words).

Definition all_always premises := foldr (fun t rest => always t /\ rest) True premises.

Lemma bestP k (test : pred (domain N k)) (f : domain N k -> R) x :
  test x -> is_lowest test f (best some test f).
Proof. by case/(has_lowest f) => w low; rewrite /best; case: pickP => // /(_ w); rewrite [LHS]low. Qed.

Section Points.
Variables (points : seq N) (circles env : seq (value R N)) (premises : seq term).
Hypotheses (distinct : uniq points) (given : all_always premises).
Hypothesis unnamed : all (fun t => ~~ has_part is_named t) premises.
Notation meaning := (meaning some amounts settings points circles words).
Notation holds t := (truth (meaning env t)).

Lemma fact_holds s : (if s is Show fact _ _ then holds fact else true) -> holds (fact_of premises s).
Proof.
case: s => [i values|k a b body|k test body|k test body m|k test body|k test body m|u|//] _;
  last exact: eqxx.
- rewrite /= filled_meaning; elim: premises given unnamed i => [|t rest IH] + + [|i] //=.
    by case=> + _ /andP[/without_names -> _]; apply.
  by case=> _ others /andP[_ free]; apply: IH.
- by rewrite /= !put_meaning; case: eqP => // ->.
4: {
  cbn [fact_of]; set other := And _ _; rewrite /Or; move E: other => rest; rewrite /= !put_meaning /= as_elementK.
  case: ifP => // /negP none; rewrite big_mkcond (bigD1 (as_element k (meaning env m))) //= big1 ?addr0 // => x xm.
  case: ifP => // tx; apply/eqP/negPn/negP => /negPf some_body; apply: none.
  apply: (proj1 (andP (@bestP k (fun y => truth (meaning (element some k y :: env) rest)) (fun=> 1) x _))).
  by rewrite -E /= lifted_once /normal !as_elementK (negPf xm) tx some_body.
}
all: rewrite /= !put_meaning /= !as_elementK.
all: pose t x := truth (meaning (element some k x :: env) test).
all: pose f x := number (meaning (element some k x :: env) body).
all: rewrite -/t -/f -!/(t _) -?/(f _); have := @bestP k t f; set w := best _ _ _ => lowest.
- case: ifP => // /negP none; have empty x : t x = false by apply/negP => /lowest/andP[].
  by rewrite !big_pred0 // !eqxx.
- case: ifP => // /negbT/nandP none.
  have each x : t x -> 0 <= f x.
    move=> tx; have /andP[tw /forall_inP/(_ x tx)] := lowest _ tx.
    by apply: le_trans; rewrite leNgt; case: none; rewrite ?tw.
  by case: ifP => [tm|_]; [apply: (le_term_sum tm each) | apply: sumr_ge0].
case: ifP => // tw; have /andP[_ /forall_inP below] := lowest _ tw.
have /andP[] := bestP (fun x => - f x) tw; set v := best _ _ _ => tv /forall_inP above; rewrite tv.
rewrite -!/(f _); apply/andP; split; apply/implyP => low.
  by apply: prodr_gt0 => x /below; apply: lt_le_trans.
have each x : t x -> 0 <= f x by move/below; apply: le_trans.
rewrite prodr_ge0 //; apply/implyP => high; rewrite (bigD1 v) //= -[X in _ <= X]mulr1 le_scale ?each //.
apply: le_trans (ler_prod _ (E2 := fun=> 1) _) _ => [x /andP[tx _]|]; last by rewrite big1.
rewrite (each x tx); apply: le_trans high.
by apply: le_shift (above x tx) _; rewrite /f; ring.
Qed.

Lemma follows_holds regions facts steps goal : all (fun t => holds t) facts ->
  follows (read (size points) regions fuel) premises facts steps goal -> holds goal.
Proof.
move: fuel => depth; elim: steps facts => // s rest IH facts known; cbn [follows] => /andP[shown].
have : holds (fact_of premises s).
  apply: fact_holds; case: s shown => // fact atoms proof; apply: contraLR => /negPf fails.
  apply: (@refutation _ _ some amounts words settings points circles env) => //.
  by cbn [all]; rewrite read_meaning //= fails.
by case: ifP => _ new; [move/alike_eq <- | apply: IH; rewrite /= read_meaning // new].
Qed.
End Points.

Lemma some_naming (chosen : seq N) : exists points, exists2 naming, naming \in namings (size chosen) &
  [/\ uniq points, naming.1 = size points, all (gtn (size points)) naming.2 & map (nth some points) naming.2 = chosen].
Proof.
elim: chosen => [|j rest [points [[n names] listed /= [distinct count small same]]]].
  by exists [::], (0%N, [::]).
have member i : (i <= n)%N -> (maxn n i.+1, i :: names) \in namings (size rest).+1.
  by move=> fits; apply/allpairsPdep; exists (n, names), i; rewrite mem_iota.
have [old|new] := boolP (j \in points).
  exists points, (maxn n (index j points).+1, index j points :: names); first by rewrite member // count index_size.
  by have := old; rewrite -index_mem /= nth_index // same small => place; split; rewrite ?place //; lia.
exists (rcons points j), (maxn n n.+1, n :: names); first exact: member.
rewrite rcons_uniq new size_rcons /= nth_rcons -count ltnn eqxx ltnSn -same; split=> //; first lia.
  by apply: sub_all small => i /=; lia.
by congr (_ :: _); apply/eq_in_map => i /(allP small) /= old; rewrite nth_rcons old.
Qed.

Theorem checked premises products sets goal proofs :
  accepts premises products sets goal proofs = true -> all_always premises -> always goal.
Proof.
case/and3P=> /andP[free unnamed] /alike_eq typed each given env.
pose chosen := [seq product (nth (Truth R some false) env i) | i <- iota 0 products].
have [points [[n names] + /= [distinct count _ same]]] := some_naming chosen.
rewrite size_map size_iota; elim: namings proofs each => // naming rest IH [] // proof proofs /andP[first /IH].
rewrite inE => others /orP[/eqP own|//]; move: first; rewrite -own [(n, _).1]count.
move/(follows_holds (circles := env) (env := env) distinct given unnamed (facts := [::]) isT).
rewrite -{2}typed !filled_meaning without_names // !map_cat -!map_comp.
congr (truth (meaning _ _ _ _ _ _ ((_ ++ _) ++ _) _)).
by have := congr1 (map (element some Products : N -> value R N)) same; rewrite -!map_comp.
Qed.

(* To prove a goal with a least value in it, name a product that attains it, if there is any. *)
Definition lower := map_vars (fun depth k n => Var k (depth + n).+1) 1.
Definition attained test body goal :=
  Implies test (Implies (Bind Every Products (lower test) (Le (lifted 1 body) (lower body)))
    (Implies (Equals (lifted 1 (Bind Least Products test body)) body) (lifted 1 goal))).

Lemma by_lowest test body goal :
  always (attained test body goal) -> always (Implies (nowhere Products test) goal) -> always goal.
Proof.
move=> named none env; move: (none env); rewrite /= counted_meaning.
case: (boolP [forall _, _]) => // /forallPn[x /negPn tx] _.
pose at_ y := element some Products y :: env.
have [w low] := has_lowest (fun y => number (meaning some amounts settings [::] [::] words (at_ y) body))
  (test := fun y => truth (meaning some amounts settings [::] [::] words (at_ y) test)) tx.
have lower y t : meaning some amounts settings [::] [::] words (element some Products y :: at_ w)
    (map_vars (fun depth k n => Var k (depth + n).+1) 1 t) = meaning some amounts settings [::] [::] words (at_ y) t.
  apply: (map_vars_within [:: _]) => stack k n /=.
  by rewrite -addnS nth_cat ltnNge leq_addr addKn.
have /andP[tw /forall_inP below] := low; move: (named (at_ w)).
rewrite /attained; cbn [Implies Equals Le meaning]; rewrite !lifted_once /= tw (least_lowest low) eqxx.
by move/implyP; apply; apply/forall_inP => y; rewrite lifted_once !lower; apply: below.
Qed.

(* A given product, such as a class's parameter, may be named by a further variable, the first of t. *)
Definition with_name chosen t := Implies (Is It (lifted 1 chosen)) t.

Lemma by_name chosen t : always (with_name chosen t) -> always (put Products chosen t).
Proof.
move=> named env; rewrite put_meaning; set v := element _ _ _.
by have := named (v :: env); rewrite /= lifted_once eqxx.
Qed.

Lemma at_name chosen t :
  always (put Products chosen t) -> always (with_name chosen (put Products It (lower t))).
Proof.
move=> holds env; have := holds (behead env).
have later stack k n : meaning some amounts settings [::] [::] words (stack ++ env) (Var k (size stack + n).+1) =
    normal some k (nth (Truth R some false) (behead env) n).
  by rewrite /= -addnS nth_cat ltnNge leq_addr addKn nth_behead.
rewrite /= !put_meaning (map_vars_within (env' := behead env) [:: _]) //.
rewrite (map_vars_within (env' := behead env) [::]) => [|stack k n]; last by rewrite add1n addnS.
by case: eqP => //= ->.
Qed.
End Soundness.
