//! The paper's programs, with what is written of their derivations.

use super::choices::Wishes;
use super::types::{FunctionType, Type};
use crate::logic::{Formula, Integer, Label, Var};
use crate::syntax::{Operator, Span};

pub struct Function {
    /// Or else the first parameter that has no type.
    pub ty: Result<FunctionType, Var>,
    pub body: Block,
}

/// Each statement's continuation is the statements after it. A `Var` or an `If` gives the value.
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: Span,
}

pub struct Statement {
    pub span: Span,
    pub form: Form,
}

pub enum Form {
    /// `x`, whose value goes under the first variable.
    Var(Var, Var, Wishes),
    /// `let x = y`
    Let(Var, Var, Wishes),
    LetInt(Var, Integer),
    /// `ifz x then e₁ else e₂`, whose value goes under the first variable.
    If(Var, Var, Box<[Block; 2]>),
    /// `let x = mkref y`
    MkRef(Var, Var, Wishes),
    /// `e₁;`
    Seq(Block),
    /// `let x = *y`
    Deref(Var, Var, Wishes),
    Assert(Formula),
    /// `y := x`
    Assign(Var, Var, Wishes),
    /// `alias(x = y)`
    Alias(Var, Var, Wishes),
    /// `alias(x = *y)`
    AliasPtr(Var, Var, Wishes),
    /// `let x = fℓ(y⃗)`, with the position of `f`.
    Call(Var, usize, Label, Vec<Var>),
    /// `let x = y op z`
    Prim(Var, Operator, [Var; 2]),
    /// `let x = (_ : φ)`
    Input(Var, Formula),
    /// Types that are written for some variables, and the variables that are used afterwards.
    Sub(Vec<(Var, Type)>, Live),
    /// The variables that are bound within the statement's span go out of scope, but for those still in use.
    Leave(Live),
}

pub type Live = im::OrdSet<Var>;

impl Statement {
    /// The types that it writes.
    pub fn written(&self) -> &[(Var, Type)] {
        if let Form::Sub(entries, _) = &self.form { entries } else { &[] }
    }
}
