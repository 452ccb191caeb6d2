//! Recursive functions that formulas call.

use super::Probe;

impl Probe<'_> {
    pub(super) fn functions(&mut self) {
        if self.slips && self.choices.one_in(2) { self.endless() } else { self.recurrence() }
    }

    /// A linear recurrence, and a function that computes it upwards. A slip is in one of the numbers.
    fn recurrence(&mut self) {
        let [first, second, near, far] = [(); 4].map(|()| self.choices.between(-2, 3));
        let (index, slipped) = (self.choices.between(0, 6), self.choices.below(3));
        let slip = |place: usize| i64::from(self.slips && slipped == place);
        let body = format!(
            "if n <= 0 then {first} else if n = 1 then {second} else ({near}) * term(n - 1) + ({far}) * term(n - 2)"
        );
        let value = (0..index).fold((first, second), |(a, b), _| (b, near * b + far * a)).0 + slip(0);
        let (step, start) = (format!("({near}) * b + ({far}) * a + {}", slip(1)), second + slip(2));
        let inputs = "i: int, n: int, a: int, b: int | 0 <= i && i <= n && a = term(i) && b = term(i + 1)";
        self.function("term(n: int) -> {v: int | v = term(n)}", &body);
        self.function(
            &format!("upwards({inputs}) -> {{v: int | v = term(n)}}"),
            &format!("if i = n then a else upwards(i + 1, n, b, {step})"),
        );
        self.write(format!("let x = upwards(0, {index}, {first}, {start}) in"));
        self.write(format!("let y = term({index}) in\nassert(x = y && y = {value});"));
    }

    /// A function that no run calls, and whose equation has no solution at one argument.
    fn endless(&mut self) {
        let at = self.choices.between(1, 4);
        let body = match self.choices.below(3) {
            0 => "wild(n) + 1".to_owned(),
            1 => format!("if n <= 0 then 0 else if n != {at} then wild(n - 1) else wild(n) + 1"),
            _ => format!("if n = {at} then wild(n + 1) + 1 else if n <= 0 then 0 else wild(n - 1)"),
        };
        self.function("wild(n: int)", &body);
        self.write(format!("let x: {{v: int | v = 0 || v = wild({at})}} = 1 in\nassert(x = 0);"));
    }
}
