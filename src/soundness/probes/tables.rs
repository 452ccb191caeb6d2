//! A precondition that lists its cases, and is large enough for the prover to take them one at a time.

use super::Probe;
use crate::soundness::directives;
use itertools::Itertools;

const ROWS: i64 = 48;

impl Probe<'_> {
    /// Each row has two numbers and their product, or a bound on it. A slip is in one row, which the run takes.
    pub(super) fn table(&mut self) {
        let (least, relation) = (self.choices.between(-ROWS, 0), self.choices.among(["=", ">="]));
        let anywhere = self.choices.between(0, ROWS - 1);
        let taken = self.choices.among([0, ROWS - 1, anywhere]);
        let row = |position: i64| {
            let [a, b] = [least + position, 1 + position % 7];
            [a, b, a * b - i64::from(self.slips && position == taken)]
        };
        let cases = (0..ROWS).map(row).map(|[a, b, c]| format!("x1 = {a} && x2 = {b} && x3 {relation} {c}"));
        let (header, call) = (
            format!("f1(x1: int, x2: int, x3: int | {})", cases.format(" || ")),
            format!("f1({});", row(taken).iter().format(", ")),
        );
        // Negating the numbers makes a false claim of the second kind true.
        let claim = self.choices.among(["x3 >= x1 * x2", "x2 > 0 ==> x3 >= x1 * x2"]);
        self.function(&header, &format!("assert({claim})"));
        self.write(format!("{call}\n{}10000", directives::PATIENCE));
    }
}
