//! Facts that range over the elements of an array, or relate them to what they were.

use super::{decided, patient, verification};
use consort::unstable::verification::Verdict;

const READ: &str = "read(a, i) { if i < a.length then { a[i] <- _; read(a, i + 1) } }
    let n = (_ : ~ > 0) in let a = mkarray n in read(a, 0); let k = (_ : ~ >= 0 && ~ < n) in";

#[test]
fn a_search_that_fails_has_seen_no_key() {
    decided(&format!(
        "find(a, key, i) {{ if i >= a.length then -1 else if a[i] = key then i else find(a, key, i + 1) }}
         {READ} let key = _ in let at = find(a, key, «0¦1») in
         if at >= 0 then assert(a[at] = key) else assert(a[k] != key)"
    ));
}

#[test]
fn a_test_that_few_arrays_pass() {
    decided(&format!(
        "is_mirrored(a, i, j) {{ if i >= j then 1 else if a[i] != a[j] then 0 else is_mirrored(a, i + 1, j - 1) }}
         {READ} if is_mirrored(a, 0, n - «1¦2») = 1 then assert(a[k] = a[n - 1 - k])"
    ));
}

#[test]
fn each_element_moves_down_by_one() {
    decided(&format!(
        "shift(a, i) {{ if i + 1 < a.length then {{ a[i] <- a[i + 1]; shift(a, i + 1) }} }}
         {READ} let old = a[k] in shift(a, «0¦1»); if k > 0 then assert(a[k - 1] = old)"
    ));
}

#[test]
fn the_cells_of_an_array_are_written_in_place() {
    decided(
        "let n = (_ : ~ > 0) in let one = mkref 1 in let a = mkarray n of «mkref 1¦one» in let i = mkref 0 in
         while *i < n do { a[*i] := *(a[*i]) + 1; i := *i + 1 };
         assert(*(a[(_ : ~ >= 0 && ~ < n)]) = 2)",
    );
}

#[test]
fn what_an_array_holds_can_be_given_no_ownership() {
    for (text, annotation) in [
        ("f(r: int array 1) { 0 } let m = mkarray 2 of mkarray 2 in f(m[0])", "int array 1"),
        ("let a = mkarray 1 of mkref 0 in let p: int ref 1 = a[0] in 0", "int ref 1"),
        ("type Box = int ref 1 f(b: Box) { 0 } f((mkarray 1 of mkref 0)[0])", "Box"),
    ] {
        let Verdict::Untypable(obstacle) = verification(text, &patient()).verdict else { panic!("{text}") };
        assert_eq!(&text[obstacle.diagnostic().unwrap().span.range()], annotation);
    }
}
