//! The paper's core calculus and its extensions, with source positions and the user's names.
//!
//! The paper nests each statement's continuation inside it. Here a [`Block`] is a flat list, so that a
//! long program is not a deep one. Annotations never change the steps that a program takes.

use super::annotation::{Definition, Frame, Region, RegionId, Signature, Table, Type};
use super::{Operator, Scope, Shape, ShapeId, Shapes, Span};
use crate::logic::{Formula, Integer, Label, Var};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Program {
    /// The definitions in source order, and then the main body.
    pub functions: Vec<Function>,
    pub definitions: Vec<Definition>,
    pub regions: Vec<Region>,
    /// Indexed by [`Var`]. The entries for ν and ι are placeholders.
    pub vars: Vec<VarInfo>,
    pub shapes: Shapes,
    /// Every [`Point`] of the program is below this.
    pub points: u32,
    /// The parts of each formula that is written as a conjunction. Only messages use them.
    pub conjuncts: Vec<(Span, Formula)>,
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    /// `None` for a temporary, a `_` in a pattern, and a function's result.
    pub name: Option<Arc<str>>,
    /// The name where it is bound, or the expression whose value a temporary holds.
    pub span: Span,
    pub shape: ShapeId,
    /// Its register in its function's frame. Names that only annotations bind have none.
    pub slot: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub u32);

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Arc<str>,
    /// From the name to the end of the signature. For the main body, empty at its start.
    pub header: Span,
    pub parameters: Vec<Var>,
    /// Stands for the returned value in types. It has the result's shape, and no register.
    pub result: Var,
    pub signature: Signature,
    pub body: Block,
    /// How many registers a frame needs.
    pub slots: u32,
}

/// `s₁; …; sₙ; end`
#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: Located<End>,
    /// Hints that follow a branching end, as in `if … => (x: τ)` in tail position. Empty otherwise.
    pub after: Vec<Statement>,
}

/// Identifies a statement or the end of a block within its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(pub u32);

#[derive(Clone, Debug)]
pub struct Located<T> {
    pub point: Point,
    /// The expression that this carries out. For a branching end, the `if` keyword to the end of the condition.
    pub span: Span,
    /// Where to write a hint in the source so that it is lowered directly before this.
    pub anchor: Anchor,
    pub kind: T,
}

pub type Statement = Located<Action>;

#[derive(Clone, Debug)]
pub enum Action {
    Let(Binding, Value),
    /// `let (x₁, …, xₙ) = y`
    Unpack(Vec<Var>, Binding),
    /// `target := source`. The two are distinct.
    Assign {
        target: Var,
        source: Binding,
    },
    /// `array[index] <- source`. The array and the source are distinct.
    Update {
        array: Var,
        index: Var,
        source: Var,
    },
    /// `alias(left = right)`. The anchor is directly after the statement.
    Alias {
        left: Path,
        right: Path,
        site: Anchor,
    },
    Assert(Formula),
    /// `e₁` in `e₁; e₂`.
    Seq(Box<Block>),
    /// Runs its body until that ends with a value, which is dropped.
    Loop(Box<Loop>),
    /// For the type checker alone. The machine takes no step for it.
    Hint(Hint),
}

#[derive(Clone, Debug)]
pub enum Value {
    Var(Var),
    Int(Integer),
    MkRef(Binding),
    Deref(Var),
    /// The arguments are distinct. `unlabelled` is the offset after the callee's name, if no label is written.
    Call {
        function: FunctionId,
        label: Label,
        arguments: Vec<Var>,
        unlabelled: Option<u32>,
    },
    /// A prefix operator has its operand twice.
    Primitive(Operator, [Var; 2]),
    /// 0 if two references or two arrays are the same one, or both are null, and else 1.
    Equal([Var; 2]),
    /// An input, with its bounds as a formula over ν.
    Input(Formula),
    Null,
    /// The components are distinct.
    Tuple(Vec<Binding>),
    /// Every element is the integer 0. If that is not the elements' shape, each is written before it is read.
    MkArray(Var),
    Index {
        array: Var,
        index: Var,
    },
    Length(Var),
    /// A block that branches, or never ends normally, where its value is wanted.
    Block(Box<Block>),
}

#[derive(Clone, Debug)]
pub enum End {
    /// The paper's `x`: the block's value.
    Value(Binding),
    Return(Binding),
    Fail,
    Branch(Box<Branch>),
    /// Jumps to the start of the innermost loop's body.
    Again,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// It holds at each start of the body. Its ghosts are in scope in it alone.
    pub invariant: Option<Frame>,
    /// Each ghost `g` of the invariant, with `g^`, which is its value when the loop is entered.
    pub earlier: Vec<(Var, Var)>,
    pub body: Block,
    /// The empty span where `@invariant(…)` goes, and the scope that its names are read in.
    pub site: Anchor,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub test: Test,
    pub subject: Var,
    /// Where the test holds, and where it does not.
    pub arms: [Block; 2],
    /// Directly after the whole `if`.
    pub site: Anchor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Zero,
    Null,
}

#[derive(Clone, Debug)]
pub enum Hint {
    /// `=> (x: τ, …)`, directly after the statement that it follows.
    Ascribe(Frame),
    /// `@same(left = right)`: an alias that the kernel must prove.
    Same(Path, Path),
    /// A block with `let`s was flattened into its parent, and ends here. The anchor is still inside it.
    Leave,
}

/// A variable that receives a value (`let x: τ = …`) or gives one away (`mkref (x : τ)`).
#[derive(Clone, Debug)]
pub struct Binding {
    pub var: Var,
    /// The types ascribed to the value, innermost first. A temporary has them where it is bound.
    pub types: Vec<Type>,
    /// Where to write a type in the source so that it lands in `types`.
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// Write `: τ` at this offset, the end of a `let`'s pattern.
    Pattern(u32),
    /// Write `(e : τ)` around this expression.
    Expression(Span),
    /// The value has no text of its own, as with the 0 that a statement gives.
    Implicit,
}

/// A place in the source directly before or after an expression, or a `let` of a sequence.
#[derive(Clone, Debug)]
pub struct Anchor {
    pub span: Span,
    pub side: Side,
    /// Whether `span` is a whole statement of a sequence. If not, hints need braces around it.
    pub in_sequence: bool,
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Before,
    After,
    /// In the `else` that an `if` leaves out. The span is the first arm, which needs braces before an `else`.
    Else,
}

/// `x`, `*PATH` or `PATH.0`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    pub root: Var,
    pub steps: Vec<Projection>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Projection {
    Deref,
    Field(usize),
}

impl Projection {
    /// A path as it is written, given the name of its root.
    pub fn spell(root: String, steps: &[Projection]) -> String {
        steps.iter().fold(root, |text, step| match step {
            Projection::Deref => format!("*{text}"),
            Projection::Field(index) if text.starts_with('*') => format!("({text}).{index}"),
            Projection::Field(index) => format!("{text}.{index}"),
        })
    }
}

impl Path {
    pub fn then(&self, step: Projection) -> Path {
        self.join(&[step])
    }

    pub fn join(&self, steps: &[Projection]) -> Path {
        Path { root: self.root, steps: [&self.steps[..], steps].concat() }
    }

    /// The path of its first `length` steps.
    pub fn prefix(&self, length: usize) -> Path {
        Path { root: self.root, steps: self.steps[..length].to_vec() }
    }

    /// Whether one path is the other or a prefix of it.
    pub fn overlaps(&self, other: &Path) -> bool {
        self.root == other.root && self.steps.iter().zip(&other.steps).all(|(a, b)| a == b)
    }
}

impl From<Var> for Path {
    fn from(root: Var) -> Path {
        Path { root, steps: Vec::new() }
    }
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub fn main(&self) -> FunctionId {
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// The function whose text holds the span.
    pub fn function_at(&self, span: Span) -> FunctionId {
        let later = self.functions.partition_point(|function| function.header.start <= span.start);
        FunctionId(later.saturating_sub(1) as u32)
    }

    /// Whether it has an annotation that a proof must keep to.
    pub fn is_annotated(&self) -> bool {
        self.functions.iter().any(|function| {
            let Signature { inputs, result, outputs, .. } = &function.signature;
            let mut found =
                !inputs.entries.is_empty() || !inputs.fact.is_top() || result.is_some() || outputs.is_some();
            function.body.each_statement(&mut |statement| match &statement.kind {
                Action::Let(x, _) => found |= !x.types.is_empty(),
                Action::Hint(Hint::Ascribe(_) | Hint::Same(..)) => found = true,
                Action::Loop(repeated) => found |= repeated.invariant.is_some(),
                _ => {}
            });
            found
        })
    }

    pub fn var(&self, var: Var) -> &VarInfo {
        &self.vars[var.index()]
    }

    pub fn shape_of(&self, var: Var) -> &Shape {
        self.shapes.get(self.var(var).shape)
    }

    /// The region that a variable points into.
    pub fn region_of(&self, var: Var) -> Option<RegionId> {
        if let Shape::Shared(region) = self.shape_of(var) { Some(*region) } else { None }
    }

    pub fn shape_at(&self, path: &Path) -> ShapeId {
        self.shapes.at(self.var(path.root).shape, &path.steps)
    }

    pub fn is_shared(&self, path: &Path) -> bool {
        matches!(self.shapes.get(self.shape_at(path)), Shape::Shared(_))
    }

    pub fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.0 as usize]
    }

    pub fn tables(&self) -> impl Iterator<Item = Table> {
        self.regions.iter().flat_map(Region::tables)
    }

    pub fn is_table(&self, var: Var) -> bool {
        self.tables().any(|table| table.now == var)
    }
}

impl Action {
    /// The block that it holds.
    pub fn block(&self) -> Option<&Block> {
        match self {
            Action::Seq(block) | Action::Let(_, Value::Block(block)) => Some(block),
            Action::Loop(repeated) => Some(&repeated.body),
            _ => None,
        }
    }
}

impl Block {
    /// Visits this block and every block inside it, outer ones first.
    pub fn each_block<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        for statement in &self.statements {
            if let Some(block) = statement.kind.block() {
                block.each_block(visit);
            }
        }
        if let End::Branch(branch) = &self.end.kind {
            branch.arms.iter().for_each(|arm| arm.each_block(visit));
        }
    }

    pub fn each_statement<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        self.each_block(&mut |block| block.statements.iter().chain(&block.after).for_each(&mut *visit));
    }
}
