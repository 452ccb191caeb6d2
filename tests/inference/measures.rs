//! Lists and trees whose proofs need a measure.

use super::{patient, proved, refuted};

const LISTS: &str = "read(n) { if n <= 0 then null else mkref (_, read(n - 1)) }
    length(list) { ifnull list then 0 else let (_, rest) = *list in 1 + length(rest) }
    append(a, b) { ifnull a then b else let (key, rest) = *a in { a := (key, append(rest, b)); a } }";

const SEARCH_TREE: &str = "insert(tree, x) {
        ifnull tree then mkref (x, null, null) else let (key, left, right) = *tree in
        if x < key then mkref (key, insert(left, x), right) else if x > key then mkref (key, left, insert(right, x)) else tree
    }
    fill(tree) { if _ then tree else fill(insert(tree, (_ : ~ >= 0 && ~ < 9))) }
    within(tree, low, high) {
        ifnull tree then () else let (key, left, right) = *tree in {
            assert(low <= key && key < high); within(left, low, key); within(right, key + 1, high)
        }
    }
    within(fill(null), 0, 9)";

#[track_caller]
fn certificate(text: &str) -> String {
    proved(text, &patient())
}

#[test]
fn a_length_survives_an_update_in_place_and_is_all_that_is_kept() {
    let main = "let (a, b) = (read(_), read(_)) in let n = length(a) + length(b) in assert(length(append(a, b)) = n)";
    let text = certificate(&format!("{LISTS} {main}"));
    assert!(text.contains("type List = (int, rest: List) ref 1\n  measure length(list)"), "{text}");
    assert_eq!((text.matches("measure ").count(), text.matches("type ").count()), (1, 1), "{text}");
    refuted(&format!("{LISTS} {}", main.replace("= n)", "= n + 1)")), &patient());
}

#[test]
fn a_length_is_related_to_an_array_and_to_a_counter() {
    let copy =
        "copy(list, a, i) { ifnull list then () else { a[i] <- (*list).0; copy((*list).1, a, i + 1) } }";
    certificate(&format!("{LISTS} {copy} let n = (_ : ~ >= 0) in copy(read(n), mkarray n, 0)"));
    let stack = "push(s) { let (n, list) = *s in s := (n + 1, mkref (_, list)) }
        pop(s) { let (n, list) = *s in ifnull list then () else s := (n - 1, (*list).1) }
        play(s) { if _ then () else { if _ then push(s) else pop(s); play(s) } }
        let s = mkref (0, null) in play(s); let (n, list) = *s in assert(n = length(list))";
    certificate(&format!("{LISTS} {stack}"));
}

#[test]
fn a_loop_carries_a_measure() {
    let main = "let (n, i, list) = ((_ : ~ >= 0), mkref 0, mkref null) in
        while *i < n do { list := mkref (_, *list); i := *i + 1 }; assert(length(*list) = n)";
    certificate(&format!("{LISTS} {main}"));
}

#[test]
fn a_search_tree_is_ordered() {
    assert!(certificate(SEARCH_TREE).contains("measure ordered(tree)"));
    refuted(&SEARCH_TREE.replace("x < key then", "x <= key then"), &patient());
}

#[test]
fn a_function_that_reads_through_a_box_is_a_measure() {
    let text = "make() { if _ then null else mkref (mkref _, make()) }
        weight(list) { ifnull list then 0 else let (box, rest) = *list in 3 * *box + weight(rest) }
        negate(list) { ifnull list then () else let (box, rest) = *list in { box := -*box; negate(rest) } }
        let list = make() in let before = weight(list) in negate(list); assert(weight(list) = -before)";
    assert!(certificate(text).contains("measure weight(list)"));
}

#[test]
fn a_function_speaks_of_a_key_that_it_is_not_given() {
    let rest =
        "has(list, x) { ifnull list then false else let (key, rest) = *list in key = x || has(rest, x) }
        let (a, b, x) = (read(_), read(_), _) in if has(b, x) then assert(has(append(a, b), x))";
    assert!(certificate(&format!("{LISTS} {rest}")).contains(") @any"));
}

#[test]
fn a_written_measure_is_used_in_the_signatures_that_are_not_written() {
    let text = "type L = (int, next: L) ref 1 measure twice(l) { ifnull l then 0 else twice(next) + 2 }
        need(l: L @(twice = 2 * n), n: int) { 0 }
        read(n) { if n = 0 then null else mkref (_, read(n - 1)) }
        let n = _ in need(read(n), n)";
    assert!(certificate(text).contains("@(twice = 2 * n)"));
}

#[test]
fn inferred_names_come_from_the_program() {
    let text = "make() { if _ then null else mkref ((_ : ~ > 0), make()) }
        all(queue) { ifnull queue then () else let (ticket, rest) = *queue in { assert(ticket > 0); all(rest) } }
        all(make())";
    let text = certificate(text);
    assert!(
        text.contains("Queue = (ticket: int, ") && text.matches("ticket > 0) ref").count() == 1,
        "{text}"
    );
}
