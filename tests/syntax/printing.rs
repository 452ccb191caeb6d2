use crate::trees::tree;
use consort::unstable::report::{Severity, render};
use consort::unstable::syntax::surface::Tree;
use consort::unstable::syntax::{Annotations, Source, compile, parse, print};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

pub fn without_spans(tree: &Tree) -> String {
    let text = format!("}}{:?}", (&tree.regions, &tree.definitions, &tree.functions, &tree.main));
    text.split("Span {").map(|part| part.split_once('}').expect("a span is closed").1).collect()
}

#[test]
fn the_layout_is_readable() {
    let text = "f(p: int ref 1/2) -> int {\n  let x = *p in\n  if x < 0 then { -x } else (x + 1) * 2\n}\n\nf(mkref 1);\n0\n";
    let squeezed = Source::new("test", &text.replace("\n", " ").replace("x < 0", "((x)<0)"));
    assert_eq!(print(&parse(&squeezed, Annotations::Kept).unwrap()), text);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_printed_tree_parses_back(tree in tree()) {
        let text = print(&tree);
        let parsed = parse(&Source::new("test", &text), Annotations::Kept);
        prop_assert_eq!(parsed.as_ref().map(without_spans), Ok(without_spans(&tree)), "{}", text);
    }

    #[test]
    fn a_damaged_program_gets_a_message_inside_it(
        tree in tree(),
        at in any::<Index>(),
        removed in 0..3_usize,
        inserted in select(vec!["", "(", ")", "{", "}", ";", ":", "/*", "=>", "@", "⋆", "\0", "\n", " in ", "<-", "é"]),
    ) {
        let chars: Vec<char> = print(&tree).chars().collect();
        let (before, after) = chars.split_at(at.index(chars.len()));
        let text: String = before.iter().copied().chain(inserted.chars()).chain(after.iter().copied().skip(removed)).collect();
        let source = Source::new("test", &text);
        if let Err(error) = compile(&source) {
            let position = source.position(error.span.start);
            let rendered = render(&source, Severity::Error, &error);
            prop_assert!(rendered.contains(&format!("test:{}:{}", position.line, position.column)), "{}\n{}", text, rendered);
        }
    }
}
