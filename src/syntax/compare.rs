//! Whether two programs differ only in annotations, labels, names and positions.

use super::core::{Action, Binding, Block, End, Path, Program, Value};
use crate::logic::{Formula, Substitution, Term, Var};
use itertools::Itertools;

/// If so, the two take the same steps, and what is proved of one holds of the other.
pub fn is_same_program(a: &Program, b: &Program) -> bool {
    let comparison = Comparison([Registers(a), Registers(b)]);
    a.functions.len() == b.functions.len()
        && a.functions.iter().zip(&b.functions).all(|(f, g)| {
            comparison.vars(&f.parameters, &g.parameters) && comparison.blocks(&f.body, &g.body)
        })
}

/// Puts its register for each variable.
struct Registers<'a>(&'a Program);

impl Substitution for Registers<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        self.0.var(var).slot.map(|slot| Var(Var::RESERVED + slot).into())
    }
}

struct Comparison<'a>([Registers<'a>; 2]);

impl Comparison<'_> {
    fn vars(&self, a: &[Var], b: &[Var]) -> bool {
        a.iter().map(|x| self.0[0].var(*x)).eq(b.iter().map(|y| self.0[1].var(*y)))
    }

    fn bindings(&self, a: &Binding, b: &Binding) -> bool {
        self.vars(&[a.var], &[b.var])
    }

    fn paths(&self, a: &Path, b: &Path) -> bool {
        self.vars(&[a.root], &[b.root]) && a.steps == b.steps
    }

    fn formulas(&self, a: &Formula, b: &Formula) -> bool {
        a.substitute(&self.0[0]) == b.substitute(&self.0[1])
    }

    fn blocks(&self, a: &Block, b: &Block) -> bool {
        let [first, second] = [a, b].map(|block| {
            block
                .statements
                .iter()
                .map(|statement| &statement.kind)
                .filter(|action| !matches!(action, Action::Hint(_)))
        });
        first.zip_longest(second).all(|pair| pair.both().is_some_and(|(a, b)| self.actions(a, b)))
            && match (&a.end.kind, &b.end.kind) {
                (End::Value(x), End::Value(y)) | (End::Return(x), End::Return(y)) => self.bindings(x, y),
                (End::Fail, End::Fail) | (End::Again, End::Again) => true,
                (End::Branch(a), End::Branch(b)) => {
                    a.test == b.test
                        && self.vars(&[a.subject], &[b.subject])
                        && a.arms.iter().zip(&b.arms).all(|(a, b)| self.blocks(a, b))
                }
                _ => false,
            }
    }

    fn actions(&self, a: &Action, b: &Action) -> bool {
        use Action::*;
        match (a, b) {
            (Let(x, a), Let(y, b)) => self.bindings(x, y) && self.values(a, b),
            (Unpack(xs, a), Unpack(ys, b)) => self.vars(xs, ys) && self.bindings(a, b),
            (Assign { target: x, source: a }, Assign { target: y, source: b }) => {
                self.vars(&[*x], &[*y]) && self.bindings(a, b)
            }
            (Update { array: a, index: i, source: x }, Update { array: b, index: j, source: y }) => {
                self.vars(&[*a, *i, *x], &[*b, *j, *y])
            }
            (Alias { left: a, right: b, .. }, Alias { left: c, right: d, .. }) => {
                self.paths(a, c) && self.paths(b, d)
            }
            (Assert(a), Assert(b)) => self.formulas(a, b),
            (Seq(a), Seq(b)) => self.blocks(a, b),
            (Loop(a), Loop(b)) => self.blocks(&a.body, &b.body),
            _ => false,
        }
    }

    fn values(&self, a: &Value, b: &Value) -> bool {
        use Value::*;
        match (a, b) {
            (Var(x), Var(y)) | (Deref(x), Deref(y)) | (MkArray(x), MkArray(y)) | (Length(x), Length(y)) => {
                self.vars(&[*x], &[*y])
            }
            (Int(m), Int(n)) => m == n,
            (MkRef(x), MkRef(y)) => self.bindings(x, y),
            (Call { function: f, arguments: xs, .. }, Call { function: g, arguments: ys, .. }) => {
                f == g && self.vars(xs, ys)
            }
            (Primitive(f, xs), Primitive(g, ys)) => f == g && self.vars(xs, ys),
            (Equal(xs), Equal(ys)) => self.vars(xs, ys),
            (Input(a), Input(b)) => self.formulas(a, b),
            (Null, Null) => true,
            (Tuple(xs), Tuple(ys)) => {
                xs.len() == ys.len() && xs.iter().zip(ys).all(|(x, y)| self.bindings(x, y))
            }
            (Index { array: a, index: i }, Index { array: b, index: j }) => self.vars(&[*a, *i], &[*b, *j]),
            (Block(a), Block(b)) => self.blocks(a, b),
            _ => false,
        }
    }
}
