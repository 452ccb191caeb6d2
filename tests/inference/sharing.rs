//! Programs whose pointers alias in ways that no division of ownership follows.

use super::{decided, patient, verification};
use consort::unstable::verification::{Options, Strategies};

#[track_caller]
fn shared(text: &str) {
    let certificate = decided(text);
    assert!(certificate.contains("region "), "{certificate}");
}

#[test]
fn an_alias_that_passes_through_a_result() {
    shared("id(p) { p } let x = mkref _ in let y = id(x) in y := 1; x := _; assert(*y = «*x¦1»)");
}

#[test]
fn a_pointer_chosen_at_run_time() {
    shared(
        "let n = _ in let a = mkref n in let b = mkref n in let c = if _ then a else b in
         c := *c + 1; assert(«*a + *b = 2 * n + 1¦*a = n + 1»)",
    );
}

#[test]
fn two_arguments_that_are_sometimes_one() {
    shared(
        "both(p, q) { p := *p + 1; q := *q + 1 }
         let n = _ in let a = mkref n in let b = mkref n in
         both(a, b); both(a, a); assert(*a = n + «3¦2» && *b = n + 1)",
    );
}

#[test]
fn a_cell_that_points_at_itself() {
    shared(
        "let n = _ in let knot = mkref (0, null) in knot := (n, knot);
         let (_, next) = *knot in let (_, again) = *next in
         again := (n + 1, again); assert((*knot).0 = n«+ 1¦»)",
    );
}

#[test]
fn a_choice_on_each_turn_of_a_loop() {
    shared(
        "let a = mkref 0 in let b = mkref 0 in
         while _ do { let c = if _ then a else b in c := *c «+¦-» 1 };
         assert(*a >= 0 && *b >= 0)",
    );
}

#[test]
fn a_new_shared_cell_has_no_ownership_to_divide() {
    let certificate = decided(
        "first(p, q) { q := *q; p }
         let n = _ in let inner = mkref n in let outer = mkref (3, inner) in
         first(first(outer, outer), outer) := (4, inner); assert((*outer).0 + *inner = n + «4¦3»)",
    );
    assert!(!certificate.contains("@same") && !certificate.contains("_["), "{certificate}");
}

#[test]
fn naming_a_region_does_not_forget_which_cell_was_chosen() {
    shared(
        "refill(p, q, n) { let old = *p in p := *q; q := old; p := (0, if _ then mkref n else mkref n) }
         let n = _ in let holder = mkref (0, mkref 8) in
         refill(holder, holder, n); assert(*((*holder).1) = «n¦8»)",
    );
}

#[test]
fn a_missing_proof_names_the_write_that_made_a_cell_shared() {
    let strategies = Strategies { guess: true, spacer: false, search: false, table: false };
    let marked = |claim: &str| {
        let text = format!(
            "add(p, n) {{ if n > 0 then {{ p := *p + 1; add(p, n - 1) }} }}
             same(n) {{ if n > 0 then same(n - 1) + 1 else 0 }}
             let a = mkref 0 in let b = mkref 0 in add(if _ then a else b, _); b := 0; {claim}"
        );
        let blame = verification(&text, &Options { strategies, ..patient() }).blame.expect("no proof");
        let labels = blame.labels.iter().filter(|(_, label)| label.contains("its cell is shared"));
        labels.map(|(span, _)| text[span.range()].to_owned()).collect::<Vec<_>>()
    };
    assert!(marked("assert(*a = 0)").contains(&"p := *p + 1".to_owned()));
    assert_eq!(marked("assert(same(_) = 0)"), Vec::<String>::new());
}
