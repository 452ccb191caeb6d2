//! Well-typed pieces that are beyond the model: induction over a counter, an array, a list or a tree.
//!
//! In the text, `#` makes a name unique, and `$a`, `$b` and `$n` are constants with `$a ≤ $b` and `$n > 0`.
//! The definitions come before the line `---`.

use super::Generator;

const PAPER: [&str; 2] = [include_str!("idioms/count.txt"), include_str!("idioms/swap.txt")];
const EXTENDED: [&str; 9] = [
    include_str!("idioms/fill.txt"),
    include_str!("idioms/sorted.txt"),
    include_str!("idioms/tree.txt"),
    include_str!("idioms/cycle.txt"),
    include_str!("idioms/knot.txt"),
    include_str!("idioms/option.txt"),
    include_str!("idioms/boxes.txt"),
    include_str!("idioms/measured.txt"),
    include_str!("idioms/contextual.txt"),
];

impl Generator<'_> {
    pub(super) fn idiom(&mut self) -> Option<()> {
        let extended = if self.style.extended { &EXTENDED[..] } else { &[] };
        let template = self.choices.pick(PAPER.iter().chain(extended)).filter(|_| !self.style.check_null)?;
        let (a, n) = (self.choices.between(0, 3), self.choices.between(1, 3));
        let b = a + self.choices.between(0, 2);
        // Far above every other number, so that it can also be part of a label.
        let unique = 1000 + self.number();
        let holes = [("#", i64::from(unique)), ("$a", a), ("$b", b), ("$n", n)];
        let text =
            holes.iter().fold(template.to_string(), |text, (hole, n)| text.replace(hole, &n.to_string()));
        let (definitions, statements) = text.split_once("---\n")?;
        self.definitions.extend(definitions.lines().map(str::to_owned));
        statements.lines().for_each(|line| self.line(line));
        self.budget = self.budget.saturating_sub(3);
        Some(())
    }
}
