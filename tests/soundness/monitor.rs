//! The monitor objects to each kind of false claim, given a kernel that believes them.

use super::{Credulous, derive};
use consort::unstable::checker::{Accepted, Judgment, Options, check};
use consort::unstable::logic::with_large_stack;
use consort::unstable::monitor::{Breach, Interruption, Monitor};
use consort::unstable::semantics::{Config, Listed, Stop};
use consort::unstable::typing::{Ownership, Target};

/// How the run ends: `halted`, or the kind of breach and the rule.
fn ending_after(text: &str, check_null: bool, tamper: impl FnOnce(&mut Accepted) + Send) -> String {
    with_large_stack(|| {
        let ((program, derivation), options) = (derive(text), Options { check_null, record: true });
        let mut accepted =
            check(&program, &derivation, options, &mut Credulous).expect("only implications fail");
        tamper(&mut accepted);
        let mut monitor = Monitor::new(Config::new(&program), &derivation, &accepted, options);
        match monitor.run(&mut Listed::default(), 1_000_000, |_, _| ()) {
            Interruption::Stopped(Stop::Halted(_)) => "halted".into(),
            Interruption::Stopped(stop) => format!("{stop:?}"),
            Interruption::Violated(violation) => {
                let kind = match violation.breach {
                    Breach::Fact(_) => "fact",
                    Breach::Type { .. } => "type",
                    Breach::Ownership { .. } => "ownership",
                    Breach::Failure(_) => "failure",
                    Breach::Untyped => "untyped",
                };
                format!("{kind} in {}", violation.rule)
            }
        }
    })
}

fn ending(text: &str) -> String {
    ending_after(text, false, |_| ())
}

/// Each program has a hole, a value for it that is true, and one that is false.
#[test]
fn a_claim_is_held_to_the_run() {
    let sorted = "type Sorted(lo) = (x: {v: int | v >= lo}, Sorted(x)) ref 1\n";
    let cases = [
        ("let x: {v: int | v > #} = 3 in 0", "2", "3", "fact in T-Sub"),
        ("let p: {v: int | v > #} ref 1 ref 1 = mkref mkref 3 in 0", "2", "3", "fact in T-Sub"),
        ("let t: (a: int, {v: int | v > a}) = (#, 3) in 0", "2", "3", "fact in T-Sub"),
        (
            "let a = mkarray 40 in a[39] <- 39 => (a: {v: int | v < i + #} array(i) 1)",
            "1",
            "0",
            "type in T-Sub",
        ),
        ("let a = mkarray 40 in a[0] <- 5 => (a: {v: int | v >= #} array 1)", "0", "1", "type in T-Sub"),
        (
            &format!("{sorted}let l: Sorted(0) = mkref (1, mkref (2, mkref (#, null))) in 0"),
            "2",
            "1",
            "type in T-Sub",
        ),
        ("f(x: int | ctx(#, 1)) { 0 } g() { f:2(0) } g:1()", "2", "1", "fact in T-FunDef"),
        (
            "f(p: int @a ref 1) => (p: {v: int | v > a} ref 1) { p := # } f(mkref 3)",
            "4",
            "3",
            "fact in T-Call",
        ),
        ("let x = 1 in assert(x = #)", "1", "2", "failure in T-Assert"),
        ("let a = mkarray 1 in a[#]", "0", "1", "failure in T-Index"),
        ("if # then 0 else fail", "0", "1", "failure in T-Fail"),
    ];
    for (text, right, wrong, breach) in cases {
        assert_eq!(ending(&text.replace('#', right)), "halted", "{text}");
        assert_eq!(ending(&text.replace('#', wrong)), breach, "{text}");
    }
}

#[test]
fn nothing_is_claimed_under_null_or_of_an_empty_array() {
    assert_eq!(
        ending("let p: {v: int | false} ref 1 = null in let a: {v: int | false} array 1 = mkarray 0 in 0"),
        "halted"
    );
}

#[test]
fn a_broken_alias_is_no_violation_and_null_is_one_only_if_ruled_out() {
    assert_eq!(ending("let p = mkref 0 in let q = mkref 0 in alias(p = q)"), "Failed(Alias)");
    assert_eq!(ending("let p: int ref 1 = null in *p"), "Failed(NullDeref)");
    assert_eq!(ending_after("let p: int ref 1 = null in *p", true, |_| ()), "failure in T-Deref");
}

/// Gives every cell in the environment after a judgment this ownership.
fn set_ownership(judgment: &mut Judgment, share: &Ownership) {
    let env = judgment.after.as_mut().unwrap();
    for (var, ty) in env.clone().iter() {
        if let Some((pointer, Target::Cell(_, contents))) =
            ty.as_pointer().map(|pointer| (pointer, &pointer.target))
        {
            env.set(var, pointer.with_target(Target::Cell(share.clone(), contents.clone())), judgment.span);
        }
    }
}

#[test]
fn ownership_is_added_over_all_frames() {
    let text = "f(p: int ref 1/3) { 0 } let p = mkref 0 in f(p)";
    let at_entry =
        |share| ending_after(text, false, |accepted| set_ownership(&mut accepted.judgments[0], &share));
    assert_eq!(at_entry(Ownership::fraction(1, 3)), "halted");
    assert_eq!(at_entry(Ownership::fraction(1, 2)), "ownership in T-FunDef");
}

#[test]
fn a_cycle_is_walked_only_as_far_as_it_is_owned() {
    let text =
        "type Ring = (int, Ring) ref 1\nlet l: Ring = mkref (1, null) in l := (2, (l : Ring[0])); (*l).0";
    assert_eq!(ending(text), "halted");
}

#[test]
fn a_list_is_followed_through_a_deep_recursion() {
    let text = "type List = ({v: int | v > 0}, List) ref 1\n\
                make(n: int) -> List { if n <= 0 then null else mkref (n, make(n - 1)) }\nlet l = make(300) in 0";
    assert_eq!(ending(text), "halted");
}

#[test]
fn an_argument_that_squares_at_each_cell_is_not_computed_for_ever() {
    let text = "type A(n) = (int, A(n * n)) ref 1
        make(k: int) -> A(3) { if k <= 0 then null else mkref (k, make(k - 1)) }
        make(60); 0";
    assert_eq!(ending(text), "halted");
}

#[test]
fn tables_and_invariants_are_held_to_the_run() {
    let start = "region Node(count) = (value: int, next: Node) ref  region Row = (item: int) array(size)
                 f(p: Node, n: int) => (| forall k: k != n ==> value[k] = value^[k]) { p := (9, p) }
                 let p: Node = mkref (1, null) in let q: Node = mkref (2, p) in let i = mkref 0 in";
    for (text, right, wrong, breach) in [
        ("() => (| value[next[q]] = #)", "1", "2", "fact in T-Sub"),
        ("() => (| count = #)", "2", "1", "fact in T-Sub"),
        ("f(q, #)", "2", "1", "fact in T-Call"),
        ("let a: Row = mkarray 40 in a[39] <- 5 => (| forall k: item[a][k] <= #)", "5", "4", "fact in T-Sub"),
        ("let a: Row = mkarray 1 in a[#]", "0", "1", "failure in T-Read"),
        ("while @invariant(i: int @g ref 1 | g >= #) *i < 3 do i := *i + 1", "0", "1", "fact in T-Loop"),
        ("while @invariant(i: int @g ref 1 | g <= #) *i < 3 do i := *i + 1", "3", "2", "fact in T-Loop"),
        ("while @invariant(| value[p] <= #) (*p).0 < 3 do p := ((*p).0 + 1, p)", "3", "2", "fact in T-Loop"),
    ] {
        assert_eq!(ending(&format!("{start} {}; 0", text.replace('#', right))), "halted", "{text}");
        assert_eq!(ending(&format!("{start} {}; 0", text.replace('#', wrong))), breach, "{text}");
    }
}

#[test]
fn a_denied_forall_may_fail_beyond_the_values_tried() {
    assert_eq!(ending("() => (| !(forall k: k < 100)); 0"), "halted");
}

#[test]
fn a_measure_that_asks_twice_of_each_cell_is_computed_once() {
    let text = "type L = (int, rest: L) ref 1
        measure ways(l, n) { ifnull l then 1 else ways(rest, n) + ways(rest, 1 - n) - 1 }
        make(k: int) -> L @(ways(0) = 1, ways(1) = #) { if k <= 0 then null else mkref (k, make(k - 1)) }
        make(40); 0";
    assert_eq!(ending(&text.replace('#', "1")), "halted");
    assert_ne!(ending(&text.replace('#', "2")), "halted");
}
