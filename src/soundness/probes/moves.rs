//! The rules that move ownership, a few in a row, on two values that differ everywhere.
//!
//! It has no slip of its own. It is there to be corrupted: nearly every line has a split, and in so short a
//! program a forged refinement or identity is soon another cell's.

use super::Probe;

const VALUES: [&str; 5] = ["mkref $", "mkref $", "mkref mkref $", "mkref ($, mkref $)", "mkarray $"];

/// `P` and `Q` are the two values, and `#` makes the names unique. None takes more than an eighth of either.
const MOVES: [&str; 13] = [
    "let p#: _[1/8] = P in",
    "let h# = mkref (P : _[1/8]) in\nlet p#: _[1/16] = *h# in",
    "let h# = mkref (P : _[1/8]) in\nh# := (Q : _[1/8]);",
    "let p#: _[1/8] = P in\nalias(p# = P);",
    "let h# = mkref (P : _[1/8]) in\nalias(P = *h#);",
    "let p#: _[1/8] = P in\nalias(P = p#) => (p#: _[1/16]);",
    "let p#: _[1/8] = P in\n@same(p# = P) => (p#: _[1/16]);",
    "let q# = mkref 3 in\nlet p#: _[1/2] = q# in\nalias(q# = p#) => (p#: _[3/4]);",
    "let q# = mkref 3 in\nlet p#: _[1/2] = q# in\n@same(q# = p#) => (p#: _[3/4]);",
    "let t# = ((P : _[1/8]), (Q : _[1/8])) in",
    "let t# = ((P : _[1/8]), 0) in\nlet (p#, x#) = t# in",
    "let p#: _[1/8] = { (P : _[1/8]) } in",
    "let k#: Knot = mkref null in\nlet l#: Knot = mkref null in\nk# := (l# : _ ref 1/2);",
];

impl Probe<'_> {
    pub(super) fn moves(&mut self) {
        let value = self.choices.among(VALUES);
        let [first, second] = ["1", "2"].map(|number| value.replace('$', number));
        // The comparison gives the two one shape, so that a corruption can put one for the other.
        let mut text = format!("let p1 = {first} in\nlet p2 = {second} in\nassert(p1 != p2);");
        for number in 3..=self.choices.between(4, 5) {
            let [p, q] = self.choices.among([["p1", "p2"], ["p2", "p1"]]);
            let step = self.choices.among(MOVES).replace('#', &number.to_string());
            text = format!("{text}\n{}", step.replace('P', p).replace('Q', q));
        }
        if text.contains("Knot") {
            self.write("type Knot = Knot ref 1");
        }
        self.write(text + "\n0");
    }
}
