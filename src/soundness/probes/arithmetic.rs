//! Arithmetic of every operator, sign and size, on variables whose bounds leave them one value.
//!
//! Bounds are no equation, so the kernel folds nothing and Z3 must compute. The slip `e != n`, where `e` is `n`,
//! is then proved by any mistake that gives `e` another value.

use super::Probe;
use crate::soundness::{Choices, directives};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// Source text, and its value by arithmetic that owes nothing to `logic`.
type Expression = (String, BigInt);

const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];
/// Well within the limit of a fuzzed run.
const MOST_BITS: u64 = 200;

fn constant(value: BigInt) -> Expression {
    (if value.is_negative() { format!("({value})") } else { value.to_string() }, value)
}

/// Small, or next to the end of a machine integer's range.
fn number(choices: &mut Choices, large: bool) -> BigInt {
    if !(large && choices.one_in(2)) {
        return choices.between(-7, 7).into();
    }
    let edge = BigInt::from(choices.among([1, -1])) << choices.among([16, 31, 32, 53, 63, 63, 64, 128]);
    edge + choices.among([0, 0, -1, 1, 3])
}

/// `None` for a division by zero.
fn apply((left, a): &Expression, operator: &str, (right, b): &Expression) -> Option<Expression> {
    let truth = |holds: bool| BigInt::from(u8::from(!holds));
    let remainder = || (!b.is_zero()).then(|| a.mod_floor(&b.abs()));
    let value = match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => (a - remainder()?) / b,
        "%" => remainder()?,
        "&&" => truth(a.is_zero() && b.is_zero()),
        "||" => truth(a.is_zero() || b.is_zero()),
        "!=" => truth(a != b),
        _ => truth(operator.contains(['<', '=', '>'][(a.cmp(b) as i8 + 1) as usize])),
    };
    (value.bits() <= MOST_BITS).then(|| (format!("({left} {operator} {right})"), value))
}

struct Expressions<'c> {
    choices: &'c mut Choices,
    variables: Vec<Expression>,
    large: bool,
}

impl Expressions<'_> {
    fn any(&mut self, depth: usize) -> Expression {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.choices.one_in(4) {
                true => constant(number(self.choices, self.large)),
                false => self.variables[self.choices.below(self.variables.len())].clone(),
            };
        };
        let left = self.any(depth);
        let made = match self.choices.below(16) {
            0 => Some((format!("(-{})", left.0), -&left.1)),
            1 => Some((format!("(!{})", left.0), u8::from(left.1.is_zero()).into())),
            2..5 => self.comparison(&left),
            5 => self.chain(),
            // A large formula that occurs twice is rewritten once.
            6 if self.choices.one_in(2) => {
                self.chain().and_then(|chain| apply(&apply(&chain, "+", &left)?, "*", &chain))
            }
            _ => {
                let operator = self.choices.among(["+", "+", "-", "*", "*", "/", "/", "%", "%", "&&", "||"]);
                let depth = self.choices.below(depth + 1);
                apply(&left, operator, &self.any(depth))
            }
        };
        made.unwrap_or(left)
    }

    /// A multiple of `left` against a constant next to it, where rounding in the wrong direction shows.
    fn comparison(&mut self, left: &Expression) -> Option<Expression> {
        let scaled = apply(&constant(self.choices.among([1, 1, -1, 2, -2, 3, 6]).into()), "*", left)?;
        let near = constant(&scaled.1 + self.choices.between(-1, 1));
        let [a, b] = self.choices.among([[&scaled, &near], [&near, &scaled]]);
        apply(a, self.choices.among(COMPARISONS), b)
    }

    /// A long conjunction or disjunction, whose value at most one operand decides.
    fn chain(&mut self) -> Option<Expression> {
        let (operator, length) = (self.choices.among(["&&", "||"]), self.choices.among([3, 5, 10, 40]));
        let decisive = self.choices.below(length + 1);
        let operands = (0..length).map(|position| {
            let subject = self.any(0);
            let (text, value) = self.comparison(&subject)?;
            let holds = (operator == "&&") != (position == decisive);
            Some(if value.is_zero() == holds { text } else { format!("!{text}") })
        });
        let text = operands.collect::<Option<Vec<_>>>()?.join(&format!(" {operator} "));
        Some((format!("({text})"), u8::from((operator == "&&") == (decisive < length)).into()))
    }
}

impl Probe<'_> {
    pub(super) fn arithmetic(&mut self) {
        let large = self.choices.one_in(3);
        let variables = (1..=3).map(|n| (format!("x{n}"), number(self.choices, large))).collect_vec();
        let depth = self.choices.among([1, 1, 2, 2, 3, 4]);
        let (text, value) =
            Expressions { choices: self.choices, variables: variables.clone(), large }.any(depth);
        let relation =
            self.choices.among(if self.slips { ["!=", "!=", "<", ">"] } else { ["=", "=", "<=", ">="] });
        let claim = |subject: &str| format!("assert({subject} {relation} {value});");
        let computed = format!("let x4 = {text} in\n{}", claim("x4"));
        let parameters =
            variables.iter().map(|(x, n)| format!("{x}: {{v: int | v >= {n} && v <= {n}}}")).join(", ");
        let call = format!("f1({})", variables.iter().map(|(_, n)| n).format(", "));
        match self.choices.below(5) {
            0 | 1 => {
                self.function(&format!("f1({parameters})"), &computed);
                self.write(format!("{call};"));
            }
            // The caller substitutes constants, and the normal form does the arithmetic.
            2 => {
                self.function(&format!("f1({parameters}) -> {{v: int | v = {text}}}"), &text);
                self.write(claim(&call));
            }
            form => {
                for (x, n) in &variables {
                    self.write(format!("let {x} = (_ : ~ >= {n} && ~ <= {n}) in"));
                }
                self.write(if form == 3 { computed } else { claim(&text) });
            }
        }
        self.write(format!("{}10000", directives::PATIENCE));
    }

    /// A false claim on which the kernel must give up: Z3 has no time for it, or an argument grows too large.
    pub(super) fn hard_problem(&mut self) {
        if self.choices.one_in(3) {
            let value =
                (0..16).fold("mkref (0, null)".into(), |tail: String, _| format!("mkref (1, {tail})"));
            self.write("type Squares(x2) = ({v: int | v = 1}, Squares(x2 * x2)) ref 1");
            return self
                .write(format!("let x1 = (_ : ~ >= 0 && ~ <= 1) in\nlet l1: Squares(x1) = {value} in\n0"));
        }
        let [a, b] = [(); 2].map(|()| self.choices.between(10_000, 60_000));
        let sum = a.pow(3) + b.pow(3);
        self.function("f1(x1: int, x2: int)", &format!("assert(x1 * x1 * x1 + x2 * x2 * x2 != {sum});"));
        self.write(format!("f1({a}, {b});\n{}1", directives::PATIENCE));
    }
}
