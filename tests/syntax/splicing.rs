//! Writes an annotation at every anchor and site. It must land where the core says, and change no step.

use crate::{program, steps};
use consort::unstable::syntax::core::*;
use itertools::Itertools;

/// `s` and `z` are in scope nearly everywhere, for `@same` to speak of.
const TEXT: &str = "
type List = (int, List) ref 1
twice(s, z, x) g(s, z, x) - g:9(s, z, (x)) * 2
g(s, z, x) let y = x + *s in let w = y in if y < 0 then return -y else 4: s := w / 2
same(s, z, x) x
let s = mkref 1 in let z = s in
let a = mkarray 2 + (_ : ~ >= 0 /\\ ~ <= *s) in // a comment
let box = mkref a in
*box[0] <- twice(s, z, _) + *box.length + a[1] % 3   ;
let t = (s, (*s, s)) in
let (u, (v, _)) = t in
let k = (_ : ~ < t->1->0) in
7: z := if k > -3 then { let c = mkref u in alias(u = *c); **c } else -k;
if _ then alias(s = z) else if _ then () else { v; };
alias(s = t.0) => (s: _);
assert(*s * 2 / 3 * k + 1 != same(s, s, 1000) || !_ || true);
if s = z then s := 4;
let l: List = mkref (1, null) in
{ let (h, rest) = *l in ifnull rest then h else fail } => (l: _);
let r = { let m = (k : int) in mkref m } in
if _ then return { let e = *r in e + 1 } else ();
if *r then { let j = 1 in j } else { s := 3; @same(s = z) } => (s: _)
";

fn insert(edits: &[(u32, &str)]) -> String {
    edits.iter().rfold(TEXT.to_owned(), |mut text, (at, new)| {
        text.insert_str(*at as usize, new);
        text
    })
}

fn with_hint(anchor: &Anchor, before: &str, after: &str) -> String {
    if anchor.side == Side::Else {
        return insert(&[
            (anchor.span.start, "{ "),
            (anchor.span.end, &format!(" }} else {{ {before}() }}")),
        ]);
    }
    let (open, close) = if anchor.in_sequence { ("", "") } else { ("{ ", " }") };
    let (before, after) = if anchor.side == Side::Before { (before, "") } else { ("", after) };
    insert(&[(anchor.span.start, &format!("{open}{before}")), (anchor.span.end, &format!("{after}{close}"))])
}

/// Compiles `text`, which must take the steps of the original.
#[track_caller]
fn spliced(original: &Program, text: &str) -> Program {
    let program = program(text);
    (0..12).for_each(|seed| assert_eq!(steps(&program, seed), steps(original, seed), "{text}"));
    program
}

/// Every statement and end in the order of the text, with its anchor. An end has no action.
fn flat(program: &Program) -> Vec<(&Anchor, Option<&Action>)> {
    fn walk<'a>(block: &'a Block, all: &mut Vec<(&'a Anchor, Option<&'a Action>)>) {
        for statement in &block.statements {
            match &statement.kind {
                Action::Seq(inner) => walk(inner, all),
                action @ Action::Let(_, Value::Block(inner)) => {
                    all.push((&statement.anchor, Some(action)));
                    walk(inner, all);
                }
                action => all.push((&statement.anchor, Some(action))),
            }
        }
        all.push((&block.end.anchor, None));
        if let End::Branch(branch) = &block.end.kind {
            branch.arms.iter().for_each(|arm| walk(arm, all));
        }
        all.extend(block.after.iter().map(|statement| (&statement.anchor, Some(&statement.kind))));
    }
    let mut all = Vec::new();
    program.functions.iter().for_each(|function| walk(&function.body, &mut all));
    all
}

fn bindings(program: &Program) -> Vec<&Binding> {
    let mut all = Vec::new();
    for (_, action) in flat(program) {
        if let Some(Action::Let(it, _) | Action::Unpack(_, it) | Action::Assign { source: it, .. }) = action {
            all.push(it);
        }
        match action {
            Some(Action::Let(_, Value::MkRef(contents))) => all.push(contents),
            Some(Action::Let(_, Value::Tuple(parts))) => all.extend(parts),
            _ => {}
        }
    }
    for function in &program.functions {
        function.body.each_block(&mut |block| {
            if let End::Value(value) | End::Return(value) = &block.end.kind {
                all.push(value);
            }
        });
    }
    all
}

#[test]
fn a_hint_at_an_anchor_comes_before_its_statement() {
    let original = program(TEXT);
    let all = flat(&original);
    let usable = all.iter().enumerate().filter(|(_, (anchor, _))| anchor.scope.resolve("z", 0).is_some());
    assert!(usable.clone().count() > 100);
    for (index, (anchor, _)) in usable {
        let text = with_hint(anchor, "@same(z = s); ", "; @same(z = s)");
        let program = spliced(&original, &text);
        let is_new = |action| matches!(action, Some(&Action::Hint(Hint::Same(ref left, _))) if program.var(left.root).name.as_deref() == Some("z"));
        let landed =
            flat(&program).iter().position(|(_, action)| is_new(*action)).expect("the hint is lowered");
        // Statements that share an anchor come from one step of the source, and the hint precedes them all.
        let shares = |(other, _): &&(&Anchor, _)| (other.span, other.side) == (anchor.span, anchor.side);
        assert_eq!(landed, index - all[..index].iter().rev().take_while(shares).count(), "{text}");
    }
}

#[test]
fn a_frame_at_a_site_follows_its_alias_or_branch() {
    let original = program(TEXT);
    let mut sites = Vec::new();
    for function in &original.functions {
        function.body.each_block(&mut |block| {
            if let End::Branch(branch) = &block.end.kind {
                sites.push((&branch.site, false));
            }
        });
    }
    sites.extend(flat(&original).iter().filter_map(|(_, action)| match action {
        Some(Action::Alias { site, .. }) => Some((site, true)),
        _ => None,
    }));
    assert_eq!(sites.len(), 11);
    for (site, is_alias) in sites {
        let text = with_hint(site, "", " => (| false)");
        let program = spliced(&original, &text);
        let all = flat(&program);
        let is_new = |action| matches!(action, Some(&Action::Hint(Hint::Ascribe(ref frame))) if frame.fact.is_bottom());
        let landed = all.iter().position(|(_, action)| is_new(*action)).expect("the frame is lowered");
        let (_, previous) =
            all[..landed].iter().rfind(|(_, action)| !matches!(action, Some(Action::Hint(_)))).unwrap();
        assert!(
            if is_alias { matches!(previous, Some(Action::Alias { .. })) } else { previous.is_none() },
            "{text}"
        );
    }
}

#[test]
fn a_type_at_a_site_lands_in_its_binding() {
    let original = program(TEXT);
    let counts = |program| bindings(program).iter().map(|binding| binding.types.len()).collect::<Vec<_>>();
    assert!(counts(&original).len() > 100);
    for (index, binding) in bindings(&original).into_iter().enumerate() {
        let text = match binding.site {
            Site::Pattern(end) => insert(&[(end, ": _")]),
            Site::Expression(span) => insert(&[(span.start, "("), (span.end, " : _)")]),
            Site::Implicit => continue,
        };
        let mut expected = counts(&original);
        expected[index] += 1;
        let program = spliced(&original, &text);
        assert!(bindings(&program).iter().map(|binding| binding.types.len()).eq(expected), "{text}");
    }
}

#[test]
fn an_invariant_at_a_site_lands_in_its_loop() {
    let text = "let n = mkref 0 in while (*n) < 2 do n := *n + (mkarray 2 of mkarray *n of (1)).length";
    let loops = |text: &str| {
        let mut all = Vec::new();
        program(text).functions[0].body.each_statement(&mut |statement| {
            if let Action::Loop(repeated) = &statement.kind {
                all.push((repeated.site.span.start as usize, repeated.invariant.is_some()));
            }
        });
        all
    };
    assert_eq!(loops(text).len(), 3);
    for (index, (at, _)) in loops(text).into_iter().enumerate() {
        let annotated = format!("{}@invariant(n: int ref 1) {}", &text[..at], &text[at..]);
        assert!(loops(&annotated).iter().positions(|(_, has)| *has).eq([index]), "{annotated}");
        assert_eq!(steps(&program(&annotated), 0), steps(&program(text), 0));
    }
}

#[test]
fn headers_and_unlabelled_calls_are_exact() {
    let original = program(TEXT);
    let headers = original.functions.iter().map(|function| &TEXT[function.header.range()]);
    assert!(headers.eq(["twice(s, z, x)", "g(s, z, x)", "same(s, z, x)", ""]));
    let offsets = flat(&original).into_iter().filter_map(|(_, action)| match action {
        Some(Action::Let(_, Value::Call { unlabelled, .. })) => *unlabelled,
        _ => None,
    });
    let text = insert(&offsets.zip([":1", ":2", ":3"]).collect::<Vec<_>>());
    assert!(["g:1(s", "twice:2(s", "same:3(s"].iter().all(|call| text.contains(call)), "{text}");
    spliced(&original, &text);
}
