//! Functions in formulas: F-Unfold, and what a formula may call.

use super::pair;
use consort::unstable::checker::Premise::*;
use consort::unstable::logic::{Calculator, Formula, Function, Label, Term, Var};
use consort::unstable::syntax::{Source, compile};

#[test]
fn a_function_meets_its_own_equation() {
    let fib = "fib(n: int) -> {v: int | v = fib(n)} { if n < 2 then n else fib(n - 1) + fib(n - 2) }";
    pair("T-Assert", Assertion, &format!("{fib} assert(fib(30) = «832040¦832041»)"));
    let inputs = "i: int, n: int, a: int, b: int | 0 <= i && i <= n && a = fib(i) && b = fib(i + 1)";
    let body = "if i = n then a else fast(i + 1, n, b, «a + b¦b + b»)";
    pair("T-Call", Fact, &format!("{fib} fast({inputs}) -> {{v: int | v = fib(n)}} {{ {body} }} 0"));
}

#[test]
fn an_equation_holds_only_where_the_calls_descend() {
    let claim = "let x: {v: int | v = f(3)} = 3 in x";
    for body in [
        "if n <= 0 then 0 else f(«n - 1¦n») + 1",
        "if n <= 0 then 0 else f(«n - 1¦n + 1») + 1",
        "if n <= 0 then 0 else if n != 2 then f(n - 1) + 1 else f(«1¦3») + 1",
        "if n <= 0 then 0 else if f(«n - 1¦n») = n - 1 then n else n + 1",
        "if n <= 0 then 0 else f(f(«n - 1¦n»)) + 1",
    ] {
        pair("T-Sub", Refinement, &format!("f(n: int) {{ {body} }} {claim}"));
    }
}

#[test]
fn a_rank_has_a_floor() {
    let header = "moves(n: {v: int | «v >= 1¦true»}) -> {v: int | v = moves(n)}";
    pair("T-Exit", Refinement, &format!("{header} {{ if n = 1 then 1 else 2 * moves(n - 1) + 1 }} 0"));
}

#[test]
fn ranks_are_found_for_the_usual_recursions() {
    for (parameters, body) in [
        ("m, n", "if m = 0 then n + 1 else if n = 0 then f(m - 1, 1) else f(m - 1, f(m, n - 1))"),
        ("n, m", "if m = 0 then n + 1 else if n = 0 then f(1, m - 1) else f(f(n - 1, m), m - 1)"),
        ("m, n", "if n = 0 then m else f(n, m % n)"),
        ("m, n", "if m >= n then 0 else m + f(m + 1, n)"),
        ("m, n", "if m > 1000 then return n else (); let k = if m < 5 then 2 else 1 in f(m + k, n + 1)"),
        ("m, n", "if n = 0 then m else f(m + 1, n / 2)"),
    ] {
        let inputs = parameters.replace(',', ": int,") + ": int | m >= 0 && n >= 0";
        let result = format!("{{v: int | v = f({parameters}) + «0¦1» && v >= 0}}");
        pair("T-Exit", Refinement, &format!("f({inputs}) -> {result} {{ {body} }} 0"));
    }
}

#[test]
fn a_definition_is_closed() {
    let (x, y) = (Term::from(Var::parameter(0)), Term::from(Var::parameter(1)));
    let itself = |arguments: &[&Term]| {
        Function::opaque("".into(), arguments.len()).call(arguments.iter().copied().cloned().collect())
    };
    let is_accepted =
        |body: &Term, rank: &Term| Function::new("f".into(), 1, body.clone(), vec![rank.clone()]).is_some();
    assert!(is_accepted(&itself(&[&x]), &x));
    let in_context = Term::truth(Formula::context(vec![Label(1)]));
    for open in [y, Var::FIRST_GHOST.into(), in_context, Term::entry(&x, std::slice::from_ref(&x))] {
        assert!(!is_accepted(&open, &x) && !is_accepted(&x, &open), "{open:?}");
    }
    assert!(!is_accepted(&itself(&[&x, &x]), &x));
    assert!(!is_accepted(&x, &itself(&[&x])));
}

#[test]
fn evaluation_gives_no_value_without_descent() {
    let x = Term::from(Var::parameter(0));
    let inner = Function::opaque("".into(), 1).call(vec![&x - &2.into()]);
    let body = Term::choose(Formula::zero(x.clone()), 0.into(), &inner + &1.into());
    let half = Function::new("half".into(), 1, body, vec![x]).unwrap();
    let value = |n: i64, fuel| Calculator::default().value(&half, vec![n.into()], fuel);
    assert_eq!([value(8, 99), value(7, 99), value(8, 3)], [Some(4.into()), None, None]);
}

#[test]
fn a_formula_calls_only_pure_functions() {
    let doubling = "let n = n * n in ".repeat(40) + "n";
    for (definitions, call, message) in [
        ("f(n) { n + _ }", "f(1)", "a formula cannot call `f`"),
        ("f(n) { *(mkref n) }", "f(1)", "a formula cannot call `f`"),
        ("f(p) { *p }", "f(1)", "a formula cannot call `f`"),
        ("f(n) { g(n) } g(n) { _ }", "f(1)", "a formula cannot call `f`"),
        ("f(n) { g(n) } g(n) { f(n) + 1 }", "f(1)", "a formula cannot call `f`"),
        ("f(n) { while n > 0 do (); 0 }", "f(1)", "a formula cannot call `f`"),
        (&format!("f(n) {{ {doubling} }}"), "f(1)", "a formula cannot call `f`"),
        ("f(n) { n }", "f(1, 2)", "`f` takes 1 argument, not 2"),
        ("f(n) { n }", "f:3(1)", "a call in a formula has no label"),
    ] {
        let text = format!("{definitions} let x: {{v: int | v = {call}}} = 1 in x");
        assert_eq!(compile(&Source::new("test", &text)).unwrap_err().message, message, "{text}");
    }
}

/// As a tree, the last body has 2³⁰ calls.
#[test]
fn a_chain_of_functions_is_not_walked_as_a_tree() {
    let link = |n| format!("f{n}(x: int) {{ f{0}(x) + f{0}(x + 1) }}\n", n - 1);
    let chain = String::from_iter((1..=30).map(link));
    let claim = "g(x: int | f30(x) > 0) { () => (| f30(x) «>= 0¦> 1») } 0";
    pair("T-Sub", Fact, &format!("f0(x: int) {{ x }} {chain} {claim}"));
}
