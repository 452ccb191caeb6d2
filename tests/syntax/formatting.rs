use crate::printing::without_spans;
use crate::program;
use crate::trees::tree;
use consort::unstable::logic::with_large_stack;
use consort::unstable::soundness::{CHOICE_BYTES, Case, Choices, Fragment, Origin};
use consort::unstable::syntax::limits::NESTING;
use consort::unstable::syntax::{
    Annotations, Source, WIDTH, format, format_declaration, is_same_program, parse, print,
};
use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// It must be stable.
#[track_caller]
fn formatted(text: &str, width: usize) -> String {
    let pass = |text: &str| {
        format(&Source::new("test", text), width).unwrap_or_else(|error| panic!("{}\n{text}", error.message))
    };
    let once = pass(text);
    assert!(pass(&once) == once, "at width {width}, unstable:\n{once}\nbecomes\n{}", pass(&once));
    once
}

const STYLE: &str = "\
region Node(nodes) = (key: int, next: int | key > 0) ref
region Row = (int) array(size)
type Tree[r](low, high) = (
  key: {v: int | low <= v && v <= high},
  Tree[r](low, key),
  Tree[r](key, high)
) ref r
  measure depth(tree) -> int { 0 }
  measure size(tree, x) {
    ifnull tree then 0 else size(left, x) + size(right, x)
  }
grow(t: Tree(0, 1) @(depth: d, size(0) = 1) @root) {}
get(p: int @a ref 1/2) -> {v: int | v = a} { *p }
twice(x) 2 * x
sorted(a: int | forall i, j: i < j ==> A[i] <= A[j]) {}
fill(a: {v: int | i < n ==> v = 0} array(i) 1, n: int)
  -> int
  => (a: {v: int | v = 0} array(i) 1 | a^.length > 0)
{
  let i = mkref n in
  while @invariant(i: {v: int | v >= n && v >= 0} ref 1)
    *i < a.length
  do {
    a[*i] <- 0;
    i := *i + 1
  }
}
sign(x) {
  if x < 0 then -1 else if x = 0 then 0 else 1
}
let:1 (t, _) = ((1,), mkarray 2 of mkarray 2) in
let bounded = (_ : ~ >= 0 /\\ ~ < t.0 + t->0) in
let chosen =
  if bounded > 1000000 then get:3(mkref bounded)
  else if bounded > 1000 then twice(twice(bounded))
  else (+)(bounded, (0 : int))
in
ifnull null then () else {
  let p = mkref 0 in
  if _ then { 7: p := 1; p := 2 };
  @same(p = p) => (p: int ref 0.5)
};
assert(
  chosen + bounded * chosen < 1000000000000
    || !(chosen - bounded >= 1000000000000)
)
";

#[test]
fn one_style_whatever_the_spacing() {
    let squeezed =
        STYLE.split_whitespace().join(" ").replace(", ", ",").replace("; ", ";").replace("{ ", "{");
    for text in [STYLE, &squeezed, &STYLE.split_whitespace().join("\n\t")] {
        assert_eq!(formatted(text, 60), STYLE);
    }
}

#[test]
fn comments_and_paragraphs_stay_where_they_are() {
    let text = "\
// The first line.

/* Two
     lines. */
f(
  a, // the first
  /* the second */ b
) { // It starts.
  a; // This comment is longer than the line, and breaks nothing.

  // A paragraph.
  ##pos \"old.imp\" 3
  b /* inline */;
  if a then b
  // Otherwise:
  else a

  // It ends.
}

f(1, 2) // The last line.
";
    assert_eq!(formatted(text, 40), text);
    let loose = text.replace("\n\n", "\n \n\n\n").replace("starts.\n", "starts.  \n").replace("\n}", "\n\n}");
    assert_eq!(formatted(&format!("\n\n{loose}\n\n"), 40), text);
}

#[test]
fn a_comparison_that_looks_like_a_write_is_taken_apart() {
    assert_eq!(formatted("a[x<-1]<-x<-*p", WIDTH), "a[x < -1] <- x < -*p\n");
}

#[test]
fn a_declaration_is_wrapped_as_in_a_file() {
    let parameters = (0..8).map(|n| format!("cell{n}: int ref 1")).join(", ");
    let signature = format!("f({parameters}) -> int => (cell0: int ref 0)");
    let wrapped = format_declaration(&signature);
    assert_eq!(wrapped.lines().count(), 12);
    assert_eq!(formatted(&format!("{signature} {{}} 0"), WIDTH), format!("{wrapped}\n{{}}\n0\n"));
    assert_eq!(format_declaration("type  T = ( int , T )ref 1"), "type T = (int, T) ref 1");
}

#[test]
fn the_result_grows_with_length_and_not_with_depth() {
    let depth = NESTING / 2 - 5;
    for text in [
        format!("{}1{}", "{ let x = 1 in ".repeat(depth), "}".repeat(depth)),
        format!("{}1{}", "1 * (".repeat(depth), ")".repeat(depth)),
        format!("{}1", "if 1 then 0 else ".repeat(depth)),
        format!("{}0{}", "let x = 0 in ".repeat(5_000), " + 1".repeat(5_000)),
    ] {
        assert!(with_large_stack(|| formatted(&text, WIDTH)).len() < 100 * text.len());
    }
}

/// `text` with comments and line ends in some of the places that can take them, and the comments.
fn sprinkled(text: &str, choices: &[u8]) -> (String, Vec<String>) {
    let (mut result, mut comments, mut choices) = (String::new(), Vec::new(), choices.iter().cycle());
    for c in text.chars() {
        while (c.is_whitespace() || ",;)]}".contains(c) || result.ends_with(['(', '[', '{']))
            && let Some(&choice) = choices.next().filter(|choice| **choice < 8 && comments.len() < 50)
        {
            let number = comments.len();
            let comment =
                if choice % 2 == 0 { format!("// c{number};") } else { format!("/* c{number} /**/ */") };
            result.extend([[" ", " ", "\n", "\n\n"][usize::from(choice / 2)], &comment]);
            result.push_str(if choice % 2 == 0 { "\n" } else { ["", "\n", "\n\n"][number % 3] });
            comments.push(comment);
        }
        result.push(c);
    }
    (result, comments)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn only_spaces_change_and_only_once(tree in tree(), choices in vec(0..60_u8, 1..40), width in 1..120_usize) {
        let (text, comments) = sprinkled(&print(&tree), &choices);
        let result = formatted(&text, width);
        let parsed = parse(&Source::new("test", &result), Annotations::Kept);
        prop_assert_eq!(parsed.as_ref().map(without_spans), Ok(without_spans(&tree)), "{}", result);
        prop_assert_eq!(result.split_whitespace().join(""), text.split_whitespace().join(""));
        prop_assert!(comments.iter().all(|comment| result.contains(comment)), "{}", result);
        prop_assert!(!result.contains(" \n") && !result.contains("\n\n\n"), "{}", result);
    }

    #[test]
    fn a_generated_program_takes_the_same_steps(bytes in vec(any::<u8>(), CHOICE_BYTES / 8), width in 1..120_usize) {
        let text = Case::of(Origin::WellTyped, &mut Choices::new(bytes), Fragment::Extended).text;
        let [before, after] = [program(&text), program(&formatted(&text, width))];
        prop_assert!(is_same_program(&before, &after), "{}", text);
    }
}

#[test]
fn regions_and_forall_keep_their_form() {
    let text = "\
region Node(count) = (value: int, next: Node) ref
region Row = (item: int) array(size)
f(a: Row) => (| forall k, l: item[k][l] = item^[k][l]) { 0 }
mkarray 2 of @invariant(count: int @n ref 1 | n >= n^) 0
";
    assert_eq!(formatted(&text.replace(", ", ",").replace(": ", " :"), WIDTH), text);
}
