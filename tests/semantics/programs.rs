//! Random programs of the paper's core calculus, and their text. A shape is the number of `ref`s around `int`.

use crate::paper::{Expr, Name, Program, Rhs};
use itertools::Itertools;
use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

type Scope = Vec<(Name, usize)>;

struct Generator {
    rng: TestRng,
    /// The shapes of each function's parameters, and of its result.
    functions: Vec<(Vec<usize>, usize)>,
    names: Name,
}

pub fn generate(mut rng: TestRng) -> Program {
    let mut below = |n| rng.random_range(0..n);
    let functions: Vec<_> = (0..3).map(|_| ((0..below(4)).map(|_| below(3)).collect(), below(3))).collect();
    let mut generator = Generator { rng, functions: functions.clone(), names: 0 };
    let functions = functions.into_iter().map(|(parameters, result)| {
        let scope: Scope = parameters.into_iter().map(|shape| (generator.fresh(), shape)).collect();
        (scope.iter().map(|(x, _)| *x).collect(), generator.expr(&scope, result, 10))
    });
    Program {
        functions: functions.collect(),
        main: generator.expr(&Vec::new(), 0, 40),
        names: generator.names,
    }
}

impl Generator {
    fn fresh(&mut self) -> Name {
        self.names += 1;
        self.names - 1
    }

    fn pick(&mut self, scope: &Scope, shape: usize, taken: &[Name]) -> Option<Name> {
        let fitting = scope.iter().filter(|(x, other)| *other == shape && !taken.contains(x)).collect_vec();
        (!fitting.is_empty()).then(|| fitting[self.rng.random_range(0..fitting.len())].0)
    }

    fn let_(&mut self, scope: &Scope, (rhs, bound): (Rhs, usize), shape: usize, size: usize) -> Expr {
        let x = self.fresh();
        Expr::Let(x, rhs, Box::new(self.expr(&[&scope[..], &[(x, bound)]].concat(), shape, size)))
    }

    fn expr(&mut self, scope: &Scope, shape: usize, size: usize) -> Expr {
        if size > 0 {
            return std::iter::repeat_with(|| self.attempt(scope, shape, size - 1)).flatten().next().unwrap();
        }
        match (0..=shape).rev().find_map(|depth| Some((self.pick(scope, depth, &[])?, depth))) {
            Some((x, depth)) if depth == shape => Expr::Var(x),
            Some((x, depth)) => self.let_(scope, (Rhs::MkRef(x), depth + 1), shape, 0),
            None => self.let_(scope, (Rhs::Int(0), 0), shape, 0),
        }
    }

    /// `None` if the scope lacks the variables for the form that was drawn.
    fn attempt(&mut self, scope: &Scope, shape: usize, size: usize) -> Option<Expr> {
        let depth = self.rng.random_range(0..2);
        let (int, value, pointer) =
            (self.pick(scope, 0, &[]), self.pick(scope, depth, &[]), self.pick(scope, depth + 1, &[]));
        let rest = |this: &mut Self, shape, size| Box::new(this.expr(scope, shape, size));
        let binding = match self.rng.random_range(0..20) {
            0..2 => (Rhs::Int(self.rng.random_range(-1..3)), 0),
            2..4 => (Rhs::Var(pointer?), depth + 1),
            4..7 => (Rhs::MkRef(value?), depth + 1),
            7..9 => (Rhs::Deref(pointer?), depth),
            9..11 => {
                let function = self.rng.random_range(0..self.functions.len());
                let (parameters, result) = self.functions[function].clone();
                let mut arguments = Vec::new();
                for shape in parameters {
                    arguments.push(self.pick(scope, shape, &arguments)?);
                }
                (Rhs::Call { function, label: self.fresh() as u32, arguments }, result)
            }
            11..13 => {
                return Some(Expr::IfZero(int?, rest(self, shape, size / 2), rest(self, shape, size / 2)));
            }
            13..15 => return Some(Expr::Assign(pointer?, value?, rest(self, shape, size))),
            15 => {
                return Some(Expr::Alias(
                    pointer?,
                    self.pick(scope, depth + 1, &[pointer?])?,
                    rest(self, shape, size),
                ));
            }
            16 => {
                return Some(Expr::AliasPtr(
                    self.pick(scope, 1, &[])?,
                    self.pick(scope, 2, &[])?,
                    rest(self, shape, size),
                ));
            }
            17 => {
                return Some(Expr::Assert(
                    int?,
                    self.pick(scope, 0, &[])?,
                    depth as i64,
                    rest(self, shape, size),
                ));
            }
            _ => return Some(Expr::Seq(rest(self, depth, size / 3), rest(self, shape, size - size / 3))),
        };
        Some(self.let_(scope, binding, shape, size))
    }
}

pub fn text(program: &Program) -> String {
    let function = |(index, (parameters, body)): (usize, &(Vec<Name>, Expr))| {
        format!("f{index}({}) {{ {} }}\n", names(parameters), expression(body))
    };
    program.functions.iter().enumerate().map(function).join("") + &expression(&program.main)
}

fn names(all: &[Name]) -> String {
    all.iter().map(|x| format!("x{x}")).join(", ")
}

fn expression(e: &Expr) -> String {
    let (first, rest) = match e {
        Expr::Var(x) => return format!("x{x}"),
        Expr::IfZero(x, a, b) => {
            return format!("ifz x{x} then {{ {} }} else {{ {} }}", expression(a), expression(b));
        }
        Expr::Let(x, Rhs::Var(y), e) => (format!("let x{x} = x{y} in"), e),
        Expr::Let(x, Rhs::Int(n), e) => (format!("let x{x} = {n} in"), e),
        Expr::Let(x, Rhs::MkRef(y), e) => (format!("let x{x} = mkref x{y} in"), e),
        Expr::Let(x, Rhs::Deref(y), e) => (format!("let x{x} = *x{y} in"), e),
        Expr::Let(x, Rhs::Call { function, label, arguments }, e) => {
            (format!("let x{x} = f{function}:{label}({}) in", names(arguments)), e)
        }
        Expr::Assign(x, y, e) => (format!("x{x} := x{y};"), e),
        Expr::Alias(x, y, e) => (format!("alias(x{x} = x{y});"), e),
        Expr::AliasPtr(x, y, e) => (format!("alias(x{x} = *x{y});"), e),
        Expr::Assert(x, y, n, e) => (format!("assert(x{x} <= x{y} + {n});"), e),
        Expr::Seq(first, e) => (format!("{{ {} }};", expression(first)), e),
    };
    format!("{first} {}", expression(rest))
}
