//! The literal checker: a rejection for each premise, and the limits of its fragment.

use super::{choose, refusal};
use consort::unstable::literal::{Premise, Premise::*, check};
use consort::unstable::logic::{Formula, Prover, Var};
use consort::unstable::report::{Outline, paper_report, paper_script};
use consort::unstable::syntax::core::{Action, Program, Value};
use consort::unstable::syntax::{Source, compile};

fn program(text: &str) -> Program {
    compile(&Source::new("test", text)).unwrap_or_else(|error| panic!("{}\n{text}", error.message))
}

fn faults(program: &Program) -> Vec<(&'static str, Premise)> {
    let derivation =
        check(program, &mut Prover::default()).unwrap_or_else(|error| panic!("{}", error.message));
    derivation.faults().map(|(step, check)| (step.rule, check.premise)).collect()
}

#[track_caller]
fn both_accept(text: &str) {
    assert_eq!((faults(&program(text)), refusal(text, false)), (Vec::new(), None), "{text}");
}

/// Both checkers accept the first side of each `«good¦bad»`, and the literal one refuses the second.
#[track_caller]
fn pair(rule: &str, premise: Premise, text: &str) {
    both_accept(&choose(text, 0));
    assert_eq!(faults(&program(&choose(text, 1))), [(rule, premise)], "{}", choose(text, 1));
}

/// No source text breaks these premises, so `change` edits the last statement of the main body but its 0.
#[track_caller]
fn tampered(rule: &str, premise: Premise, text: &str, change: impl FnOnce(&mut Action, &[Var])) {
    let mut program = program(&format!("{text}; 0"));
    assert_eq!(faults(&program), []);
    let named = (0..program.vars.len() as u32).map(Var).filter(|x| program.var(*x).name.is_some());
    let named: Vec<_> = named.collect();
    let statements = &mut program.functions.last_mut().unwrap().body.statements;
    change(&mut statements.iter_mut().nth_back(1).unwrap().kind, &named);
    assert_eq!(faults(&program), [(rule, premise)], "{text}");
}

#[test]
fn a_split_makes_no_ownership() {
    let after = |rule, rest| pair(rule, Split, &format!("let x = mkref 0 in {rest}"));
    after("T-Let", "let y = x in () => (x: int ref «1/2¦3/4», y: int ref 1/2)");
    after("T-Let", "let y: int ref 1/2 = x in let z: int ref «1/2¦1» = x in 0");
    after("T-MkRef", "let b = mkref x in () => (x: int ref «1/2¦1», b: int ref 1/2 ref 1)");
    after("T-Deref", "let b = mkref x in let y = *b in () => (y: int ref «1/2¦1», b: int ref 1/2 ref 1)");
    after("T-Assign", "let b = mkref mkref 1 in b := x => (x: int ref «1/2¦1», b: int ref 1/2 ref 1)");
    pair("T-Var", Split, "f(p: int ref «1¦1/2») -> int ref 1 => (p: int ref 0) { p } 0");
    pair("T-Sub", Ownership, "f(p: int ref 1) -> int ref 1 => (p: int ref «0¦1/2») { p } 0");
}

#[test]
fn strengthening_records_equalities() {
    pair("T-Assert", Assertion, "let x = _ in let y = «x¦_» in assert(x = y)");
    pair("T-Sub", Refinement, "let x = _ in let y = «x¦_» in () => (x: {v: int | v = y})");
    pair("T-Assert", Assertion, "let x = _ in let p = mkref «x¦_» in assert(*p = x)");
    pair("T-Assert", Assertion, "let x = _ in let p = mkref 0 in p := «x¦0»; assert(*p = x)");
    pair("T-Assert", Assertion, "f(p: int ref «1/9¦0») { let a = *p in let b = *p in assert(a = b) } 0");
}

#[test]
fn s_int_does_not_tie_the_value_to_its_variable() {
    let text = "id(x: int) -> {v: int | v = x} { «let y = x in y¦x» } 0";
    pair("T-Sub", Refinement, text);
    assert!(report(&choose(text, 1))["help"].as_str().unwrap().contains("let copy = x in"));
    both_accept("max(a: int, b: int) -> {v: int | v >= a && v >= b} { if a < b then b else a } 0");
}

#[test]
fn a_written_type_is_all_that_is_known() {
    pair("T-Assert", Assertion, "let x = 1 in () => (x: «{v: int | v = 1}¦int»); assert(x = 1)");
    pair("T-Assert", Assertion, "let x«¦: int» = 1 in assert(x = 1)");
    pair(
        "T-Assert",
        Assertion,
        "let x = 1 in let p = mkref x in assert(*p = 1)«¦ => (x: int, p: int ref 1)»; assert(x = 1)",
    );
    both_accept("let x = 2 * _ in let y = 1 in () => (y: int); assert(x % 2 = 0)");
    both_accept("let n = _ in if n > 0 then { let m = 1 in () => (m: int); assert(n > 0) } else 0");
}

#[test]
fn a_nested_expression_takes_what_its_use_needs() {
    both_accept("let q = mkref mkref 1 in assert(**q = 1); assert(**q = 1)");
    both_accept("f(p: int ref 1/2) { 0 } let q = mkref mkref 1 in f(*q); assert(**q = 1)");
    both_accept("let p = mkref 1 in *(mkref p) := 2");
    both_accept("let p = mkref 1 in let q: {v: int | v = 1} ref 1/2 = **(mkref mkref p) in assert(*q = 1)");
    assert_eq!(faults(&program("let q = mkref mkref 1 in *q := 2; *q := 3")), [("T-Assign", Writable)]);
}

#[test]
fn t_if() {
    pair("T-Assert", Assertion, "let x = _ in ifz x then assert(x «=¦!=» 0) else 0");
    pair("T-Assert", Assertion, "let x = _ in ifz x then 0 else assert(x «!=¦=» 0)");
    let branch = "let p = mkref 0 in if _ then p := 1 else p := 2";
    pair("T-Sub", Refinement, &format!("{branch} => (p: {{v: int | v > «0¦1»}} ref 1); 0"));
    pair("T-Sub", Refinement, &format!("{branch} => (p: {{v: int | v < «3¦2»}} ref 1)"));
    pair("T-Assert", Assertion, &format!("{branch}; assert(*p > «0¦1»)"));
    pair(
        "T-Assign",
        Writable,
        "let p = mkref 0 in if _ then 0 else { let q: int ref «0¦1/2» = p in 0 }; p := 1",
    );
    pair("T-Assert", Assertion, "let a = _ in let m = if a < 0 then 0 - a else a in assert(m «>=¦>» 0)");
}

#[test]
fn a_local_does_not_escape() {
    pair("T-Assert", Assertion, "let p = mkref 0 in { let t = _ in p := «2¦2 * t» }; assert(*p % 2 = 0)");
    both_accept(
        "let p = mkref 0 in { let t = _ in p := 2 * t } => (p: {v: int | v % 2 = 0} ref 1); assert(*p % 2 = 0)",
    );
    both_accept("let p = mkref { let t = 3 in t } in assert(*p = 3)");
}

#[test]
fn t_assign() {
    pair("T-Assign", Writable, "f(p: int ref «1¦99/100») { p := 1 } 0");
    pair("T-Assign", Writable, "let x = mkref 0 in let y = x in «y¦x» := 1");
    tampered(
        "T-Assign",
        Shape,
        "let n = 0 in let p = mkref n in let q = mkref n in p := n",
        |action, named| {
            let Action::Assign { source, .. } = action else { unreachable!() };
            source.var = named[2];
        },
    );
}

#[test]
fn t_alias() {
    let start = "let x = mkref 0 in let y = x in";
    pair("T-Alias", Sum, &format!("{start} alias(x = y) => (x: int ref «1/2¦1», y: int ref 1/2)"));
    pair("T-Alias", Sum, "f(x: int ref 1/2, y: int ref «1/2¦1») { alias(x = y) } 0");
    let halves = "f(x: int ref 1/4, y: int ref 1/4) => (x: int ref 0, y: int ref 0)";
    pair("T-Alias", Ownership, &format!("{halves} {{ alias(x = y) => (x: int ref «1/2¦3/4») }} 0"));
    pair("T-Sub", Refinement, &format!("{start} y := 4; alias(x = y) => (x: {{v: int | v = «4¦0»}} ref 1)"));
    pair("T-Assign", Writable, &format!("{start} alias(x = y)« => (x: int ref 1)¦»; x := 1"));
    tampered("T-Alias", Distinct, &format!("{start} alias(x = y)"), |action, _| {
        let Action::Alias { left, right, .. } = action else { unreachable!() };
        *right = left.clone();
    });
}

#[test]
fn t_alias_ptr() {
    let start = "let x = mkref 0 in let b = mkref x in";
    pair("T-AliasPtr", Sum, &format!("{start} alias(x = *b) => (x: int ref 1, b: int ref «0¦1/2» ref 1)"));
    both_accept(&format!(
        "{start} alias(*b = x) => (x: int ref 1); x := 1; alias(x = *b) => (x: int ref 0); assert(**b = 1)"
    ));
    let unowned = "f(x: int ref 1, b: int ref 0 ref «1¦0») => (x: int ref 0, b: int ref 0 ref 0)";
    pair(
        "T-Assert",
        Assertion,
        &format!("{unowned} {{ x := 1; alias(x = *b) => (x: int ref 1/2); assert(**b = 1) }} 0"),
    );
}

#[test]
fn t_call() {
    pair("T-Sub", Refinement, "f(n: {v: int | v > 0}) { 0 } f(«1¦0»)");
    pair("T-Sub", Ownership, "f(p: int ref 1) { 0 } let p: int ref «1¦1/2» = mkref 0 in f(p)");
    pair("T-Assert", Assertion, "f(n: «{v: int | v = 1}¦int») { 0 } let a = 1 in f(a); assert(a = 1)");
    pair("T-Assign", Writable, "f(p: int ref «1¦1/2») { 0 } let p = mkref 0 in f(p); p := 1");
    pair(
        "T-Sub",
        Refinement,
        "f(a: int, b: {v: int | v > a}) { 0 } let a = 2 in let b = 1 in f(«b, a¦a, b»)",
    );
    tampered("T-Call", Distinct, "f(p: int ref 1, q: int ref 1) { 0 } f(mkref 0, mkref 0)", |action, _| {
        let Action::Let(_, Value::Call { arguments, .. }) = action else { unreachable!() };
        arguments[1] = arguments[0];
    });
}

#[test]
fn contexts_are_substituted() {
    let ty = |prefix| format!("{{v: int | (ctx({prefix}1) ==> v = 3) && (ctx({prefix}2) ==> v = 5)}}");
    let reader = |name, prefix, value| format!("{name}(z: {0} ref 1) -> {0} {{ {value} }}", ty(prefix));
    let text = format!("{} {}", reader("inner", "3, ", "*z"), reader("get", "", "inner:3(z)"));
    pair("T-Assert", Assertion, &format!("{text} assert(get:1(mkref 3) = 3 && get:«2¦4»(mkref 5) = 5)"));
    pair("T-Sub", Refinement, &format!("{text} get:«1¦2»(mkref 3)"));
    pair("T-Sub", Refinement, "f(x: {v: int | ctx(«1¦1, 2»)}) { 0 } f:1(0)");
}

#[test]
fn t_fun_def_and_t_funs() {
    pair("T-Sub", Refinement, "f() -> {v: int | v > 0} { «1¦0» } 0");
    pair("T-Sub", Refinement, "f(p: {v: int | v > 0} ref 1) { p := «1¦0» } 0");
    pair("T-Sub", Ownership, "f(p: int ref 1) { let q: int ref «0¦1/2» = p in 0 } 0");
    pair("T-Funs", Typed, "f(x«: int¦») { x } f(1)");
}

#[test]
fn t_prim_and_t_input() {
    pair("T-Prim", Divisor, "let n = (_ : ~ «>¦>=» 0) in 1 / n + 1 % n");
}

#[test]
fn well_formedness() {
    pair("WF-FunType", Range, "f(p: int ref «1¦2») { 0 } 0");
    pair("WF-FunType", Unowned, "f(p: {v: int | v = 0} ref «1/2¦0») { 0 } 0");
    pair("WF-FunType", Unowned, "f(p: int ref 1 ref 1) => (p: int ref «0¦1» ref 0) { 0 } 0");
    pair("WF-FunType", Unowned, "f() -> {v: int | v = 0} ref «1¦0» { mkref 0 } 0");
    pair("T-Sub", Unowned, "let p = mkref 0 in () => (p: {v: int | v = 0} ref «1/2¦0»)");
    pair("T-Sub", Context, "«f() { ¦»let x: {v: int | ctx(1) || v = 0} = 0 in x« } 0¦»");
    tampered("T-Assert", Scope, "f(n: int) { 0 } assert(true)", |action, named| {
        *action = Action::Assert(Formula::zero(named[0].into()));
    });
}

#[test]
fn what_the_paper_lacks_is_an_error() {
    for (text, what) in [
        ("let t = (1, 2) in 0", "(1, 2)"),
        ("let p = null in 0", "null"),
        ("let a = mkarray 1 in 0", "mkarray 1"),
        ("type L = L ref 1 0", "type L"),
        ("f(p: int @g ref 1) { 0 } 0", "int @g"),
        ("f(n: int | n > 0) { 0 } 0", "(n: int | n > 0)"),
        ("f(p: int ref 1, n: {v: int | p != null}) { 0 } 0", "{v: int | p != null}"),
        ("f(p: {p: int ref 1 | true}) { 0 } 0", "{p"),
        ("let p: _ ref 1 = mkref 0 in 0", "_"),
        ("let p: int ref _ = mkref 0 in 0", "int ref _"),
        ("let p = mkref 0 in let q = p in @same(q = p); 0", "@same"),
        ("let p = mkref mkref 0 in let q = p in alias(*p = *q)", "alias"),
        ("let p = mkref 0 in let q = p in p = q", "p = q"),
        ("while 1 do 0", "while"),
        ("if _ then fail else 0", "fail"),
        ("f() { return 1 } 0", "return 1"),
        ("f(p: int ref 1 ref 1) { *p := { let q = *p in 1 } } 0", "*p in 1"),
    ] {
        let error = check(&program(text), &mut Prover::default()).expect_err(text);
        assert!(text[error.span.start as usize..].starts_with(what), "{text}: {error:?}");
    }
}

fn report(text: &str) -> serde_json::Value {
    let program = program(text);
    let derivation = check(&program, &mut Prover::default()).unwrap();
    serde_json::json!(paper_report(&Source::new("test", text), &program, &derivation))
}

#[test]
fn each_fault_is_reported_once_with_its_rule_premise_and_step() {
    let report = report(
        "f(p: int ref 0) { p := 1 }\nlet x = (_ : ~ > 0) in\nassert(x > 0 && x > 1);\nassert(x > 1);\n1 / _",
    );
    let fields = ["outcome", "rule", "premise", "step"].map(|name| report[name].as_str().unwrap());
    assert_eq!(fields, ["ill-typed", "T-Assign", "Γ(y) = τ′ ref 1", "p := 1"]);
    let places = report["diagnostics"].as_array().unwrap().iter();
    let places: Vec<_> = places.map(|it| ["line", "column"].map(|name| it[name].as_u64().unwrap())).collect();
    assert_eq!(places, [[1, 19], [3, 17], [5, 1]]);
}

#[test]
fn a_precondition_that_nothing_meets_gets_a_warning() {
    let report = report("f(n: {v: int | v > 0 && v < 0}) { assert(false) } 0");
    assert_eq!([&report["outcome"], &report["diagnostics"][0]["severity"]], ["well-typed", "warning"]);
}

#[test]
fn only_a_valid_derivation_has_a_script() {
    let [valid, invalid] = [0, 1].map(|side| {
        let text = choose("let x = 2 in\n() => (x: {v: int | v > 1});\nassert(x > «0¦2»)", side);
        let program = program(&text);
        paper_script(&Source::new("test", &text), &program, &check(&program, &mut Prover::default()).unwrap())
    });
    let valid = valid.unwrap();
    assert!(valid.contains("; S-Int, in T-Sub, line 2") && valid.contains("; T-Assert, line 3"), "{valid}");
    assert_eq!((valid.matches("(check-sat)").count(), invalid), (2, None));
}

#[test]
fn each_judgment_has_the_whole_environment() {
    let text = "let v = 1 in let v = mkref v in let n = 2 in assert(n = 2)";
    let program = program(text);
    let derivation = check(&program, &mut Prover::default()).unwrap();
    let outline = Outline::of_paper(&Source::new("test", text), &program, &derivation);
    let entries =
        ["v^: {v1: int | v1 = 1}", "v: {v1: int | v1 = 1 && v1 = v^} ref 1", "n: {v1: int | v1 = 2}"];
    let step = outline.steps.iter().find(|step| step.rule == "T-Assert").unwrap();
    let gamma = &outline.environments[step.before];
    assert_eq!(gamma.from, Some(0));
    assert_eq!(Vec::from_iter(gamma.set.iter().map(|it| format!("{}: {}", it.name, it.ty))), entries);
    let judgment = format!(
        "│ T-Assert\n{}      │   ⊢ assert(n = 2)\n",
        entries.map(|it| format!("      │     {it}\n")).concat()
    );
    assert!(outline.text().contains(&judgment), "{}", outline.text());
    let latex = outline.latex();
    let line = latex.lines().find(|line| line.contains("T-Assert")).unwrap();
    assert_eq!(line.matches("int |").count(), entries.len(), "{line}");
}
