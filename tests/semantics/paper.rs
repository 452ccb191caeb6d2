//! The paper's transition rules, to the letter: one register file, evaluation contexts, and substitution.
//!
//! The one departure is that R-Seq leaves the stack alone, as it does in the paper's proof.

use std::collections::BTreeMap;

pub type Name = usize;

#[derive(Clone, Debug)]
pub enum Expr {
    Var(Name),
    Let(Name, Rhs, Box<Expr>),
    IfZero(Name, Box<Expr>, Box<Expr>),
    Assign(Name, Name, Box<Expr>),
    Alias(Name, Name, Box<Expr>),
    AliasPtr(Name, Name, Box<Expr>),
    /// `assert(x <= y + n); e`
    Assert(Name, Name, i64, Box<Expr>),
    Seq(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Rhs {
    Var(Name),
    Int(i64),
    MkRef(Name),
    Deref(Name),
    Call { function: usize, label: u32, arguments: Vec<Name> },
}

/// Every bound name is distinct and below `names`.
#[derive(Clone, Debug)]
pub struct Program {
    pub functions: Vec<(Vec<Name>, Expr)>,
    pub main: Expr,
    pub names: Name,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Int(i64),
    Address(usize),
}

/// `E ::= [] | E; e`, as the expressions after each `;`, the outermost first.
type Context = Vec<Expr>;

/// `E[let x = []ˡ in e]`
pub struct ReturnContext {
    context: Context,
    x: Name,
    pub label: u32,
    body: Expr,
}

pub struct Config {
    pub heap: Vec<Value>,
    pub registers: BTreeMap<Name, Value>,
    pub stack: Vec<ReturnContext>,
    e: Expr,
    fresh: Name,
}

#[derive(Debug, PartialEq)]
pub enum Final {
    Halted(Value),
    Failed(&'static str),
}

fn plug(context: Context, e: Expr) -> Expr {
    context.into_iter().rfold(e, |first, rest| Expr::Seq(Box::new(first), Box::new(rest)))
}

/// Splits `E[redex]`. A sequence is a redex once it starts with a variable.
fn decompose(mut e: Expr) -> (Context, Expr) {
    let mut context = Vec::new();
    loop {
        match e {
            Expr::Seq(first, rest) if !matches!(*first, Expr::Var(_)) => {
                context.push(*rest);
                e = *first;
            }
            redex => return (context, redex),
        }
    }
}

/// Simultaneous substitution. Nothing can be captured, since what is put in is never a bound name.
fn substitute(e: &Expr, pairs: &[(Name, Name)]) -> Expr {
    let name = |x: &Name| pairs.iter().find(|(from, _)| from == x).map_or(*x, |(_, to)| *to);
    let inner = |e: &Expr| Box::new(substitute(e, pairs));
    match e {
        Expr::Var(x) => Expr::Var(name(x)),
        Expr::Let(x, rhs, e) => {
            let rhs = match rhs {
                Rhs::Var(y) => Rhs::Var(name(y)),
                Rhs::Int(n) => Rhs::Int(*n),
                Rhs::MkRef(y) => Rhs::MkRef(name(y)),
                Rhs::Deref(y) => Rhs::Deref(name(y)),
                Rhs::Call { function, label, arguments } => Rhs::Call {
                    function: *function,
                    label: *label,
                    arguments: arguments.iter().map(name).collect(),
                },
            };
            Expr::Let(*x, rhs, inner(e))
        }
        Expr::IfZero(x, a, b) => Expr::IfZero(name(x), inner(a), inner(b)),
        Expr::Assign(x, y, e) => Expr::Assign(name(x), name(y), inner(e)),
        Expr::Alias(x, y, e) => Expr::Alias(name(x), name(y), inner(e)),
        Expr::AliasPtr(x, y, e) => Expr::AliasPtr(name(x), name(y), inner(e)),
        Expr::Assert(x, y, n, e) => Expr::Assert(name(x), name(y), *n, inner(e)),
        Expr::Seq(a, b) => Expr::Seq(inner(a), inner(b)),
    }
}

impl Config {
    pub fn new(program: &Program) -> Config {
        let (heap, registers, stack) = Default::default();
        Config { heap, registers, stack, e: program.main.clone(), fresh: program.names }
    }

    pub fn step(&mut self, program: &Program) -> Result<&'static str, Final> {
        let (context, redex) = decompose(self.e.clone());
        let r = |x: Name| self.registers[&x];
        let int = |x| if let Value::Int(n) = r(x) { n } else { panic!("stuck") };
        let address = |x| if let Value::Address(a) = r(x) { a } else { panic!("stuck") };
        let (rule, e) = match redex {
            Expr::Var(x) => {
                let Some(frame) = self.stack.pop() else { return Err(Final::Halted(r(x))) };
                self.e = plug(frame.context, Expr::Let(frame.x, Rhs::Var(x), Box::new(frame.body)));
                return Ok("R-Var");
            }
            Expr::Seq(_, e) => ("R-Seq", *e),
            Expr::Let(x, Rhs::Var(y), e) => ("R-Let", self.bind(x, r(y), &e)),
            Expr::Let(x, Rhs::Int(n), e) => ("R-LetInt", self.bind(x, Value::Int(n), &e)),
            Expr::IfZero(x, e, _) if int(x) == 0 => ("R-IfTrue", *e),
            Expr::IfZero(_, _, e) => ("R-IfFalse", *e),
            Expr::Let(x, Rhs::MkRef(y), e) => {
                self.heap.push(r(y));
                ("R-MkRef", self.bind(x, Value::Address(self.heap.len() - 1), &e))
            }
            Expr::Let(x, Rhs::Deref(y), e) => ("R-Deref", self.bind(x, self.heap[address(y)], &e)),
            Expr::Let(x, Rhs::Call { function, label, arguments }, body) => {
                let (parameters, e) = &program.functions[function];
                self.stack.push(ReturnContext { context, x, label, body: *body });
                self.e = substitute(e, &parameters.iter().copied().zip(arguments).collect::<Vec<_>>());
                return Ok("R-Call");
            }
            Expr::Assign(x, y, e) => {
                self.heap[address(x)] = r(y);
                ("R-Assign", *e)
            }
            Expr::Alias(x, y, e) if r(x) == r(y) => ("R-Alias", *e),
            Expr::AliasPtr(x, y, e) if self.heap[address(y)] == r(x) => ("R-AliasPtr", *e),
            Expr::Alias(..) => return Err(Final::Failed("R-AliasFail")),
            Expr::AliasPtr(..) => return Err(Final::Failed("R-AliasPtrFail")),
            Expr::Assert(x, y, n, e) if int(x) <= int(y) + n => ("R-Assert", *e),
            Expr::Assert(..) => return Err(Final::Failed("R-AssertFail")),
        };
        self.e = plug(context, e);
        Ok(rule)
    }

    /// `R{x' ↦ v}` and `[x'/x]e`, where `x' ∉ dom(R)`.
    fn bind(&mut self, x: Name, value: Value, e: &Expr) -> Expr {
        self.fresh += 1;
        self.registers.insert(self.fresh, value);
        substitute(e, &[(x, self.fresh)])
    }
}
