//! The paper's rules, and ghosts, through annotated programs.

use super::pair;
use consort::unstable::checker::Premise::*;

const HALVES: &str = "let x = mkref 0 in let y: {v: int | v = 0} ref 1/2 = x in";

#[test]
fn t_assert() {
    pair("T-Assert", Assertion, "let x = 3 in assert(x = «3¦4»)");
    pair("T-Assert", Assertion, "let x = (_ : ~ «>¦>=» 0) in assert(x != 0)");
    pair("T-Fail", Assertion, "let x = _ in if x «!=¦=» x then fail else ()");
}

#[test]
fn a_split_makes_no_ownership() {
    pair("T-Let", Ownership, &format!("{HALVES} let z: int ref «1/2¦2/3» = x in 0"));
    pair("T-MkRef", Ownership, &format!("{HALVES} mkref (x : int ref «1/2¦1»)"));
    pair("T-Assign", Ownership, &format!("{HALVES} let b = mkref mkref 1 in b := (x : int ref «1/2¦1»)"));
    pair("T-Deref", Ownership, &format!("{HALVES} let b = mkref y in let z: int ref «1/2¦1» = *b in 0"));
    pair("T-Var", Ownership, "f(p: int ref «1¦1/2») -> int ref 1 => (p: int ref 0) { p } 0");
}

#[test]
fn a_split_may_be_written_after_its_statement() {
    const HALF: &str = "{v: int | v = 0} ref 1/2";
    let after = |rule, rest: &str| {
        pair(
            rule,
            Ownership,
            &format!("type L = (int, L) ref 1 let x = mkref 0 in {}", rest.replace('H', HALF)),
        );
    };
    after("T-Sub", "let y = x in () => (x: int ref «1/2¦3/4», y: H); assert(*y = 0)");
    after("T-Sub", "let y = x in () => (x: H); () => (y: int ref «1/2¦1»)");
    after("T-Sub", "let y = x in () => (y: H); () => (x: int ref «1/2¦1»)");
    after("T-Sub", "let b = mkref x in () => (x: H, b: int ref «1/2¦1» ref 1)");
    after("T-Sub", "let b = mkref x in let y = *b in () => (y: H, b: int ref «1/2¦1» ref 1)");
    after("T-Sub", "let b = mkref mkref 1 in b := x => (x: H, b: int ref «1/2¦1» ref 1)");
    after("T-Sub", "let t = (x, 1) in () => (x: H, t: (int ref «1/2¦1», int))");
    after("T-Sub", "let t = (x, 1) in let (y, n) = t in () => (y: H, t: (int ref «1/2¦1», int))");
    after("T-Sub", "let y = if _ then x else x in () => (y: H, x: int ref «1/2¦1»)");
    after("T-Sub", "let l = mkref (1, null) in let m = l in () => (l: L[1/2], m: L[«1/2¦1»])");
    after("T-Let", "let y: H = x in let z = y in () => (z: int ref «1/2¦1»)");
}

#[test]
fn a_component_leaves_what_another_is_written_to_take() {
    for (tuple, second) in [
        ("((x : _ ref 1/2), x)", "int ref R"),
        ("((x : _ ref 1/2), mkref x)", "int ref R ref 1"),
        ("((x : _ ref 1/2), (x, 1))", "(int ref R, int)"),
        ("((x : _ ref 1/4), ((x : _ ref 1/4), x))", "(_, int ref R)"),
        ("((x : _ ref 1/4), (x, (x : _ ref 1/4)))", "(int ref R, _)"),
        ("((x, x) : (_ ref 1/2, _))", "int ref R"),
    ] {
        let second = second.replace('R', "«1/2¦2/3»");
        let text = format!("let x = mkref 0 in let t = {tuple} in assert(*t.0 = 0) => (t: (_, {second}))");
        pair("T-Sub", Ownership, &text);
    }
}

#[test]
fn a_split_leaves_no_refinement_without_ownership() {
    pair("T-Assert", Assertion, "let x = mkref 0 in let y: int ref «99/100¦1» = x in assert(*x = 0)");
    pair(
        "T-Assert",
        Assertion,
        "let x = mkref 0 in let y: «{v: int | v = 0}¦int» ref 1 = x in assert(*y = 0)",
    );
}

#[test]
fn t_deref_strengthens_only_with_ownership() {
    pair("T-Assert", Assertion, "f(p: int ref «1/100¦0») { assert(*p = *p) } 0");
}

#[test]
fn t_assign() {
    pair("T-Assign", Writable, "let x = mkref 0 in let y: int ref «0¦1/100000000000000000000» = x in x := 1");
    pair("T-Assert", Assertion, "let x = mkref 0 in x := 1; assert(*x = «1¦0»)");
}

#[test]
fn t_if() {
    pair("T-Assert", Assertion, "let x = _ in if x then assert(x «=¦!=» 0) else ()");
    pair("T-Assert", Assertion, "let x = _ in if x then () else assert(x «!=¦=» 0)");
    for arms in ["p := 2 else p := «3¦0»", "p := «2¦0» else p := 3"] {
        pair(
            "T-Sub",
            Refinement,
            &format!("let p = mkref 1 in if _ then {arms} => (p: {{v: int | v > 0}} ref 1); 0"),
        );
    }
}

#[test]
fn a_join_is_exact_unless_it_is_annotated() {
    let branch = "let p = mkref 0 in let c = _ in if c then p := 2 else p := 3";
    pair("T-Assert", Assertion, &format!("{branch}; assert(*p = 2 || «c != 0¦c = 0»)"));
    pair("T-Assert", Assertion, &format!("{branch} «¦=> (p: {{v: int | v > 1}} ref 1)»; assert(*p < 4)"));
    pair(
        "T-Assign",
        Writable,
        "let p = mkref 0 in if _ then { let q: int ref «0¦1/2» = p in 0 } else (); p := 1",
    );
}

#[test]
fn t_alias() {
    pair("T-Alias", Ownership, &format!("{HALVES} alias(x = y) => (x: int ref «1/4¦1/2», y: int ref 3/4)"));
    pair("T-Sub", Refinement, &format!("{HALVES} alias(x = y) => (x: {{v: int | v = «0¦1»}} ref 1)"));
    // Tadd-Ref is undefined above 1.
    pair(
        "T-Alias",
        Ownership,
        "f(p: int ref 1, q: int ref 1) => (q: int ref 0) { alias(p = q) => (p: int ref 1, q: int ref «0¦1») } 0",
    );
}

#[test]
fn t_alias_ptr() {
    let start = "let b = mkref mkref 0 in let c: int ref 1/2 = *b in";
    pair(
        "T-AliasPtr",
        Ownership,
        &format!("{start} alias(c = *b) => (c: int ref «0¦1/2», b: int ref 1 ref 1)"),
    );
    let hides = "f(b: int ref 0 ref «1/2¦0», c: int ref 1) => (c: int ref 0) { alias(c = *b) => (c: int ref 0); *b := 1 } 0";
    pair("T-Assign", Writable, hides);
}

#[test]
fn t_sub() {
    pair("T-Sub", Refinement, "let x: {v: int | v > «2¦3»} = 3 in x");
    pair("T-Sub", Refinement, "let b = mkref mkref 3 in 0 => (b: {v: int | v > «2¦3»} ref 1 ref 1)");
    pair("T-Sub", Ownership, &format!("{HALVES} 0 => (y: int ref «1/3¦2/3»)"));
    pair("T-Sub", Fact, "let p = mkref 3 in 0 => (p: int @g ref 1 | g > «2¦3»)");
}

#[test]
fn t_call() {
    pair("T-Call", Refinement, "f(x: {v: int | v > 0}) { x } f(«1¦0»)");
    pair("T-Call", Ownership, &format!("f(p: int ref «1/2¦1») {{ 0 }} {HALVES} f(y)"));
    pair("T-Call", Fact, "f(p: int @a ref 1, n: int | a < n) { 0 } f(mkref 1, «2¦1»)");
    pair("T-Assert", Assertion, "f() -> {v: int | v «= 3¦> 0»} { 3 } assert(f() = 3)");
}

#[test]
fn a_caller_keeps_what_it_does_not_hand_over() {
    pair(
        "T-Assert",
        Assertion,
        "f(p: int ref «1/2¦1») { 0 } let p = mkref 4 in f(p); assert(*p = 4); p := 5",
    );
    pair(
        "T-Assign",
        Writable,
        "f(p: int ref 1/2) => (p: int ref «1/2¦1/4») { 0 } let p = mkref 4 in f(p); p := 5",
    );
}

#[test]
fn a_variable_passed_twice_is_divided() {
    pair(
        "T-Call",
        Ownership,
        "f(a: int ref 1/2, b: int ref «1/2¦2/3») { 0 } let p = mkref 0 in f(p, p); p := 1",
    );
}

#[test]
fn arguments_are_substituted_simultaneously() {
    let swapped =
        "f(a: int, b: int) -> {v: int | v = a - b} { if _ then a - b else «0 - f(b, a)¦f(b, a)» } 0";
    pair("T-Exit", Refinement, swapped);
}

#[test]
fn context_queries() {
    let id = "id(x: {v: int | ctx(1) ==> v = 3}) -> {v: int | ctx(1) ==> v = 3} { x }";
    pair("T-Call", Refinement, &format!("{id} id:«2¦1»(4)"));
    pair("T-Assert", Assertion, &format!("{id} assert(id:«1¦2»(3) = 3)"));
    let deep = "a(x: {v: int | ctx(«1, 2, 3¦3, 2, 1»)}) { 0 } b(x: {v: int | ctx(2, 3)}) { a:1(x) } c(x: {v: int | ctx(3)}) { b:2(x) } c:3(0)";
    pair("T-Call", Refinement, deep);
    // A context that is shorter than the prefix does not match it.
    pair("T-Call", Refinement, "f(x: {v: int | «!¦»ctx(1, 1)}) { 0 } f:1(0)");
}

#[test]
fn t_fun_def() {
    pair("T-Exit", Refinement, "f(x: int) -> {v: int | v > x} { x + «1¦0» } 0");
    pair("T-Exit", Refinement, "f(p: {v: int | v > 0} ref 1) { p := «1¦0» } 0");
    pair("T-Exit", Ownership, "f(p: int ref 1) { let q: int ref «0¦1/2» = p in 0 } 0");
    pair("T-Exit", Fact, "f(p: int @a ref 1) => (p: int @b ref 1 | b > a) { p := *p + «1¦0» } 0");
    pair("T-Exit", Refinement, "f(x: int) -> {v: int | v > 0} { if x > 0 then return «x¦0» else (); 1 } 0");
}

#[test]
fn well_formedness() {
    pair("T-Sub", Unowned, "let x = mkref 0 in let y: {v: int | v = 0} ref «1/2¦0» = x in 0");
    pair("T-Sub", Unowned, "let x = mkref mkref 0 in let y: int ref 1 ref «1/2¦0» = x in 0");
    pair("T-Prog", Unowned, "f(p: int @a ref «1/2¦0») { 0 } 0");
    pair("T-Prog", Range, "f(p: int ref «1¦3/2») { 0 } 0");
    pair("T-Sub", Context, "let x: {v: int | «true¦ctx(1) || v = 0»} = 0 in x");
}

#[test]
fn a_refinement_under_a_reference_is_no_fact() {
    pair("T-Assert", Assertion, "f(n: int, p: {v: int | n > 0} ref 1) { «*p¦0»; assert(n > 0) } 0");
}

#[test]
fn t_prim() {
    pair("T-Prim", Divisor, "let d = (_ : ~ «>¦>=» 0) in 10 / d");
    pair("T-Prim", Divisor, "let d = (_ : ~ «>¦>=» 0) in 10 % d");
    pair("T-Assert", Assertion, "let x = _ in assert(x % -2 «>= 0¦<= 0»)");
}
