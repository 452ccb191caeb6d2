//! A program as it is written, before its names are resolved.

use super::core::Test;
use super::{Operator, Span};
use crate::logic::{Integer, Label};
use num_rational::BigRational;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Tree {
    pub definitions: Vec<Definition>,
    pub regions: Vec<Region>,
    pub functions: Vec<Function>,
    pub main: Vec<Item>,
    /// The labels that are written, in calls or in `ctx(…)`.
    pub labels: BTreeSet<Label>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

/// A use of a name. Each `^` after it skips one shadowing.
#[derive(Clone, Debug)]
pub struct Mention {
    pub name: Name,
    pub carets: usize,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub header: Span,
    pub parameters: Frame,
    pub ghosts: Vec<Name>,
    pub result: Option<Type>,
    pub outputs: Option<Frame>,
    pub body: Expr,
}

/// A member of a sequence.
#[derive(Clone, Debug)]
pub struct Item {
    pub span: Span,
    pub kind: ItemKind,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// `let pattern: τ = e in`
    Let(Pattern, Option<Box<Type>>, Expr),
    /// `e => (…)`
    Do(Expr, Vec<Frame>),
    /// `@same(a = b) => (…)`
    Same(Box<[Expr; 2]>, Vec<Frame>),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name),
    Discard(Span),
    Tuple(Span, Vec<Pattern>),
}

/// Its span includes any parentheses around it.
#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(Integer),
    Bool(bool),
    Unit,
    Null,
    Var(Mention),
    /// `_`, or `(_ : bounds)`
    Input(Option<Box<Expr>>),
    /// `~`
    Chosen,
    Tuple(Vec<Expr>),
    Call(Box<Call>),
    Prefix(Operator, Box<Expr>),
    /// Operators of one level, applied from the left. Flat, so that a long sum is not a deep one.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Implies(Box<[Expr; 2]>),
    /// `forall i, j: φ`
    Forall(Vec<Name>, Box<Expr>),
    Deref(Box<Expr>),
    Field(Box<Expr>, usize),
    MkRef(Box<Expr>),
    MkArray(Box<Expr>),
    /// `mkarray head of body`
    Fill(Box<Repetition>),
    /// `while head do body`
    While(Box<Repetition>),
    Index(Box<[Expr; 2]>),
    Length(Box<Expr>),
    Assign(Box<[Expr; 2]>),
    /// `a[i] <- e`
    Update(Box<[Expr; 3]>),
    Assert(Box<Expr>),
    Alias(Box<[Expr; 2]>),
    Return(Box<Expr>),
    Fail,
    If(Box<Conditional>),
    /// `{ … }`
    Block(Vec<Item>),
    /// `let`s outside a sequence, and then the one statement that they take.
    Scoped(Vec<Item>),
    /// `(e : τ)`
    Ascribed(Box<Expr>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Conditional {
    pub test: Test,
    pub subject: Expr,
    pub then: Expr,
    pub otherwise: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Repetition {
    /// `@invariant(…)`
    pub invariant: Option<Frame>,
    pub head: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Name,
    pub label: Option<(Label, Span)>,
    pub arguments: Vec<Expr>,
}

/// `(x: τ, y: τ | φ)`. Only a parameter may lack its type.
#[derive(Clone, Debug)]
pub struct Frame {
    pub span: Span,
    pub entries: Vec<(Mention, Option<Type>)>,
    pub fact: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

/// The forms of [`super::annotation::TypeKind`], with names for variables.
#[derive(Clone, Debug)]
pub enum TypeKind {
    Hole(Option<BigRational>),
    Int,
    Ref(Box<Type>, Share),
    Array(Box<Type>, Option<Name>, Share),
    Tuple(Vec<Type>),
    Named { name: Name, shares: Vec<Share>, arguments: Option<Vec<Expr>> },
    Refined(Name, Box<Type>, Expr),
    Labelled(Name, Box<Type>),
    Such(Box<Type>, Expr),
    Ghost(Box<Type>, Name),
    Measured(Box<Type>, Vec<Reading>),
}

/// `measure(arguments): ghost` or `measure(arguments) = term`
#[derive(Clone, Debug)]
pub struct Reading {
    pub measure: Name,
    pub arguments: Vec<Expr>,
    pub answer: Answer,
}

#[derive(Clone, Debug)]
pub enum Answer {
    Ghost(Name),
    Equal(Expr),
}

#[derive(Clone, Debug)]
pub enum Share {
    Exact(BigRational),
    Parameter(Name),
    Known(Span),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub span: Span,
    pub name: Name,
    pub shares: Vec<Name>,
    pub parameters: Vec<Name>,
    pub body: Type,
    pub measures: Vec<Measure>,
}

/// `measure name(parameters) -> result { body }`
#[derive(Clone, Debug)]
pub struct Measure {
    pub span: Span,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub result: Option<Type>,
    pub body: Expr,
}

/// `region Name(count) = (field: int, …) ref`, or `… array(length)`.
#[derive(Clone, Debug)]
pub struct Region {
    pub span: Span,
    pub name: Name,
    pub count: Option<Name>,
    pub contents: Type,
    pub is_array: bool,
    pub length: Option<Name>,
}

impl Pattern {
    pub fn span(&self) -> Span {
        match self {
            Pattern::Name(Name { span, .. }) | Pattern::Discard(span) | Pattern::Tuple(span, _) => *span,
        }
    }
}
