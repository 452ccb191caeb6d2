use crate::{dump, program, refusal, value};
use consort::unstable::syntax::{Shape, Shapes};

/// Lowers each text with an integer `n` and references `p` and `q` in scope.
#[track_caller]
fn lowers(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let whole = format!("f(a, b) {{ 0 }} let n = 1 in let p = mkref n in let q = p in {text}");
        let core = dump::main_body(&program(&whole));
        assert_eq!(core.strip_prefix("n = 1; p = mkref n; q = p; "), Some(*expected), "{text}");
    }
}

#[test]
fn core_forms_lower_to_themselves() {
    lowers(&[
        (
            "let x = *p in p := x; alias(p = q); assert(x = n + 1); x",
            "x = *p; p := x; alias; assert(n, x); x",
        ),
        ("let x = f:7(p, n) in ifz x then x else n", "x = call:7(p, n); if x {x} {n}"),
        ("n; let x = -3 in x", "{n}; x = -3; x"),
    ]);
}

#[test]
fn a_statement_gives_zero_only_where_it_is_used() {
    lowers(&[
        ("(); p := n; n", "p := n; n"),
        ("p := n;", "p := n; %3 = 0; %3"),
        ("let x = assert(n) in x", "assert(n); x = 0; x"),
        ("alias(p = q) => (p: _)", "alias; =>(p); %3 = 0; %3"),
    ]);
}

#[test]
fn blocks_flatten_and_branches_nest() {
    lowers(&[
        ("{ let x = n in p := x }; n", "x = n; p := x; leave; n"),
        ("{ let x = n in x }", "x = n; x"),
        ("let y = { let x = n in *p } in y", "x = n; y = *p; leave; y"),
        ("if n then n else n; n", "{if n {n} {n}}; n"),
        ("let x = if n then n else fail in x", "x = {if n {n} {fail}}; x"),
        ("return *p; n", "{%3 = *p; return %3}; n"),
        ("return if n then n else n", "%3 = {if n {n} {n}}; return %3"),
    ]);
}

#[test]
fn formulas_keep_what_is_pure_and_hoist_the_rest_in_order() {
    lowers(&[
        ("assert(*q + 1 = 2 * *p); n", "%3 = *q; %4 = *p; assert(%3, %4); n"),
        ("assert(n / 2 * 3 = _); n", "%3 = 2; %4 = /(n, %3); %5 = input(); assert(%4, %5); n"),
        ("(_ : T /\\ ~ % 2 < p->*)", "%3 = *p; %4 = input(~, %3); %4"),
        ("let t = (n, p) in (_ : ~ < t->0)", "t = (n, p); (%4, %6) = t; %5 = input(~, %4); %5"),
    ]);
}

#[test]
fn loops_jump_back_and_an_absent_else_gives_zero() {
    lowers(&[
        ("while *p do p := n; n", "loop {%3 = *p; if %3 {p := n; again} {%4 = 0; %4}}; n"),
        ("while @invariant(p: int ref 1) n do (); n", "loop! {if n {again} {%3 = 0; %3}}; n"),
        ("if n then n", "if n {n} {%3 = 0; %3}"),
        (
            "mkarray n of p",
            "made = mkarray n; %4 = 0; count = mkref %4; loop {%6 = *count; %7 = <(%6, n); if %7 {%8 = p; \
             %9 = *count; update(made, %9, %8); %10 = *count; %11 = 1; %12 = +(%10, %11); count := %12; again} \
             {%13 = 0; %13}}; made",
        ),
    ]);
}

#[test]
fn pointers_are_compared_outside_formulas() {
    lowers(&[
        ("p != q", "%3 = equal(p, q); %4 = !(%3, %3); %4"),
        ("assert(p = q || n = n + 1); n", "%3 = equal(p, q); assert(%3); n"),
        ("(_ : p = q ==> ~ > 0)", "%3 = equal(p, q); %4 = input(~, %3); %4"),
    ]);
    assert_eq!(refusal("(1, 2) = (1, 2)").0, "tuples cannot be compared");
    for text in
        ["(mkref 0) = 0", "(mkarray 1) = null", "let p = mkref 0 in p = mkref p", "let p = null in p < p"]
    {
        assert!(refusal(text).0.starts_with("expected"), "{text}");
    }
}

#[test]
fn while_do_and_of_are_still_names() {
    for (text, expected) in [
        ("let while = 2 in let do = 3 in let of = 4 in while * do - of", "2"),
        ("while(x) x + 1 do(x) x * 2 while (do (3))", "7"),
        ("f(n) mkarray n of(x) x f(of(2)).length", "2"),
        ("let do = mkref 0 in let of = 3 in while *do < of do do := *do + 1; *do", "3"),
        ("let while = mkref 0 in while (*while < 2) do while := *while + 1; *while", "2"),
        ("let of = 2 in (mkarray of of of)[1]", "2"),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn a_repeated_operand_is_copied() {
    lowers(&[
        ("f(p, p)", "%3 = p; %4 = call:1(p, %3); %4"),
        ("(n, p, n)", "%3 = n; %4 = (n, p, %3); %4"),
        ("let c = null in c := c; n", "c = null; %4 = c; c := %4; n"),
        ("n + n", "%3 = +(n, n); %3"),
    ]);
}

#[test]
fn patterns_unpack_through_temporaries() {
    lowers(&[(
        "let (x, (_, (y))) = (n, (p, (q,))) in y",
        "%3 = (q); %4 = (p, %3); %5 = (n, %4); (x, %7) = %5; (%8, %9) = %7; (y) = %9; y",
    )]);
}

#[test]
fn ascriptions_land_on_bindings_or_become_hints() {
    lowers(&[
        ("let x: int = (*p : _) in x", "x!! = *p; x"),
        ("mkref (p : _[1/2])", "%3 = mkref p!; %3"),
        ("*(p : _)", "=>(p); %3 = *p; %3"),
        ("f((p : _), (p : _))", "=>(p); %3! = p; %4 = call:1(p, %3); %4"),
        ("let t = (p,) in let (x): _ = t in (x : _)", "t = (p); (x) = t!; x!"),
        ("(if n then p else null : _)", "if n {p!} {%3! = null; %3}"),
        ("if n then n else n => (p: _); @same(p = q)", "if n {n} {n}; =>(p); same"),
        ("return *p => (p: _); @same(p = q)", "%3 = *p; =>(p); same; return %3"),
    ]);
}

#[test]
fn generated_labels_avoid_those_written_later() {
    lowers(&[("f(n, p) => (| ctx(2)); f:1(n, p)", "%3 = call:3(n, p); =>(); %4 = call:1(n, p); %4")]);
}

#[test]
fn precedence_and_other_spellings() {
    for (text, expected) in [
        ("1 + 2 * 3 - 4 - 1", "2"),
        ("1 || 0 && 1", "1"),
        ("!0 + 1", "2"),
        ("*mkref 1 + 2", "3"),
        ("let p = mkref mkarray 3 in *p[1] <- 5; -*p[1] + *p.length", "-2"),
        ("let t = (mkref 4, 0) in *t.0", "4"),
        ("let x = -2 in if x<-1 then 7 else 8", "7"),
        ("(-)(5, (*)(2, 2)) == 1", "0"),
        ("1 + { let x = 2 in x } * if 0 then 3 else 4", "7"),
        ("let x = 1 in (let x = 2 in x) + x", "3"),
        ("assert(¬(1 ≥ 2) ∧ ⊤ ∧ (⊥ ∨ 1 ≠ 2) ∧ (1 ==> 1))", "0"),
        ("let:1 x$ = mkref 1 in ##pos \"a//b\" 3\n 2: x$ := 5; if:3 0 then 4: x$ := 6 else fail:5; *x$", "6"),
        ("let type = 1 in let int = 2 in let ref = 3 in let length = 4 in type + int + ref + length", "10"),
        ("let iffy = 1 in let letter = 2 in let inner = iffy in inner + letter", "3"),
        ("/* a /* b */ c */ 1 // d", "1"),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn the_main_body_is_told_from_a_function() {
    for (text, expected) in [
        ("f() { 3 } f() - 1", "2"),
        ("f() { 3 } f() * 2; 5", "5"),
        ("f() -1 f()", "-1"),
        ("f() { 3 } -f()", "-3"),
        ("f() { 3 } - 1 f()", "2"),
        ("f() { 3 }; f() => (| true)", "3"),
        ("get(p) *p get(mkref 4)", "4"),
        ("f(x) x (f(1) : int)", "1"),
        ("f(x) let y = x in y + 1 g() () f(g())", "1"),
        ("type(x) { x } type(2)", "2"),
        ("type L = int ref 1 f(p: L) -> L (p) { *f(mkref 6) }", "6"),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn shapes_are_recursive_only_on_a_cycle_and_default_to_int() {
    let program =
        program("f(unused) { 0 } let l = null in l := (1, l); let h = mkref l in let a = mkref 1 in mkref 2");
    let shape = |name| program.vars.iter().find(|info| info.name.as_deref() == Some(name)).unwrap().shape;
    let Shape::Ref(node) = program.shapes.get(shape("l")) else { panic!("not a reference") };
    assert_eq!(*program.shapes.get(*node), Shape::Tuple(vec![Shapes::INT, shape("l")]));
    assert_eq!(
        [shape("l"), *node, shape("h")].map(|id| program.shapes.is_recursive(id)),
        [true, true, false]
    );
    assert_eq!(shape("unused"), Shapes::INT);
    assert_ne!(shape("a"), program.var(program.function(program.main()).result).shape);
}

#[test]
fn static_errors_point_at_their_cause() {
    for (text, message, at) in [
        ("return 0; y", "not in scope", "y"),
        ("fail; *1", "expected a reference", "1"),
        ("if 0 then let t = 1 in t else 0; t", "not in scope", "t"),
        ("id(x) { x } id(1); id(null)", "expected an integer", "null"),
        ("f(t) { f((t, 1)) } 0", "contains itself", "t"),
        ("let (a, a) = (1, 2) in a", "bound twice", "a"),
        ("let p = null in alias(*p = p)", "prefix", "*p = p"),
        ("let a = 1 in let b = 1 in alias(a = b)", "a reference or an array", "a"),
        ("f(t, p) { alias(p = t.2) } f((1, 2), null)", "at least 3 components", "t.2"),
        ("let a = mkarray 1 in assert(a[0]<-1)", "not a value", "a[0]<-1"),
        ("let n = _ in (_ : ~ / n = 1)", "divisor", "n"),
        ("f(x) { x } (_ : f(~) = 1)", "`~`", "~"),
        ("f() { 0 } f:4294967295()", "a label is", "4294967295"),
    ] {
        let (found, text_at) = refusal(text);
        assert!(found.contains(message) && text_at == at, "{text}: {found} at {text_at}");
    }
}
