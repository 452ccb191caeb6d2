//! For each point of a program, its redex and what comes next. This stands in for evaluation contexts.

use super::Limits;
use crate::logic::Var;
use crate::syntax::core::{Action, Block, End, Located, Point, Program, Statement, Test, Value};

pub(super) struct Code<'p> {
    pub program: &'p Program,
    pub limits: Limits,
    /// The first point of each function.
    pub entries: Vec<Point>,
    /// By point. A point that takes no step has none.
    nodes: Vec<Option<Node<'p>>>,
    /// By variable.
    slots: Vec<u32>,
    /// The ends that jump to a loop which is still being linked.
    jumps: Vec<&'p Located<End>>,
}

#[derive(Clone, Copy)]
pub(super) enum Node<'p> {
    Statement(&'p Statement, Point),
    End(&'p Located<End>, Exit),
}

#[derive(Clone, Copy)]
pub(super) enum Exit {
    Value(Var, Context),
    Branch(Test, Var, [Point; 2]),
    Fail,
    /// To the first step of a loop's body.
    Again(Point),
}

/// What waits for a block's value.
#[derive(Clone, Copy)]
pub(super) enum Context {
    /// `[]; e`
    Seq(Point),
    /// `let x = [] in e`
    Let(Var, Point),
    Caller,
}

impl<'p> Code<'p> {
    pub fn new(program: &'p Program, limits: Limits) -> Code<'p> {
        let slots = program.vars.iter().map(|info| info.slot.unwrap_or(u32::MAX)).collect();
        let nodes = vec![None; program.points as usize];
        let mut code = Code { program, limits, entries: Vec::new(), nodes, slots, jumps: Vec::new() };
        code.entries =
            program.functions.iter().map(|function| code.link(&function.body, Context::Caller)).collect();
        code
    }

    #[inline]
    pub fn node(&self, point: Point) -> &Node<'p> {
        self.nodes[point.0 as usize].as_ref().expect("the machine rests only where it can step")
    }

    #[inline]
    pub fn slot(&self, var: Var) -> usize {
        self.slots[var.index()] as usize
    }

    /// Returns the point of the block's first step.
    fn link(&mut self, block: &'p Block, context: Context) -> Point {
        let exit = match &block.end.kind {
            End::Value(value) => Exit::Value(value.var, context),
            End::Return(value) => Exit::Value(value.var, Context::Caller),
            End::Fail => Exit::Fail,
            End::Again => {
                self.jumps.push(&block.end);
                Exit::Again(block.end.point)
            }
            End::Branch(branch) => Exit::Branch(
                branch.test,
                branch.subject,
                branch.arms.each_ref().map(|arm| self.link(arm, context)),
            ),
        };
        self.nodes[block.end.point.0 as usize] = Some(Node::End(&block.end, exit));
        block.statements.iter().rfold(block.end.point, |next, statement| match &statement.kind {
            Action::Hint(_) => next,
            Action::Seq(inner) => self.link(inner, Context::Seq(next)),
            Action::Loop(repeated) => {
                let outer = self.jumps.len();
                let start = self.link(&repeated.body, Context::Seq(next));
                for end in self.jumps.split_off(outer) {
                    self.nodes[end.point.0 as usize] = Some(Node::End(end, Exit::Again(start)));
                }
                start
            }
            Action::Let(binding, Value::Block(inner)) => self.link(inner, Context::Let(binding.var, next)),
            _ => {
                self.nodes[statement.point.0 as usize] = Some(Node::Statement(statement, next));
                statement.point
            }
        })
    }
}
