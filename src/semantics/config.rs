//! Configurations, and what can be read from one.

use super::code::{Code, Context, Exit, Node};
use super::stack::Stack;
use super::{Frame, Heap, Inputs, Limits, Step, Stop, Value};
use crate::logic::{Integer, Label, Var};
use crate::syntax::Span;
use crate::syntax::core::{End, Located, Path, Point, Program, Projection, Statement};
use std::sync::Arc;

/// ⟨H, R, F, e⟩. A clone shares nearly everything, so keep one to step back to, or to fork a search from.
#[derive(Clone)]
pub struct Config<'p> {
    code: Arc<Code<'p>>,
    state: State,
}

#[derive(Clone)]
pub(super) struct State {
    pub heap: Heap,
    pub stack: Stack,
    pub returned: Option<Value>,
    pub inputs: im::Vector<Integer>,
    pub input_bytes: usize,
    pub steps: u64,
}

impl<'p> Config<'p> {
    /// ⟨∅, ∅, ·, e⟩. This takes time in the size of the program, so clone it to run a program many times.
    pub fn new(program: &'p Program) -> Config<'p> {
        Config::with_limits(program, Limits::default())
    }

    pub fn with_limits(program: &'p Program, limits: Limits) -> Config<'p> {
        let (code, main) = (Code::new(program, limits), program.main());
        let frame = Frame::new(
            main,
            Label::NONE,
            code.entries[main.0 as usize],
            program.function(main).slots as usize,
        );
        let (heap, stack, inputs) = (Heap::default(), Stack::new(frame), im::Vector::new());
        Config {
            code: Arc::new(code),
            state: State { heap, stack, returned: None, inputs, input_bytes: 0, steps: 0 },
        }
    }

    /// Takes one step. If there is none, the configuration is unchanged.
    pub fn step(&mut self, inputs: &mut dyn Inputs) -> Result<Step<'p>, Stop> {
        self.state.step(&self.code, inputs)
    }

    /// Steps until the run stops, or until [`Config::steps`] reaches `fuel`.
    pub fn run(&mut self, inputs: &mut dyn Inputs, fuel: u64) -> Stop {
        while self.state.steps < fuel {
            if let Err(stop) = self.state.step(&self.code, inputs) {
                return stop;
            }
        }
        self.result().cloned().map_or(Stop::OutOfFuel, Stop::Halted)
    }

    /// The program's value, if the configuration is final.
    pub fn result(&self) -> Option<&Value> {
        match self.code.node(self.point()) {
            Node::End(_, Exit::Value(var, Context::Caller)) if self.depth() == 0 => self.value(*var),
            _ => None,
        }
    }

    pub fn program(&self) -> &'p Program {
        self.code.program
    }

    pub fn limits(&self) -> Limits {
        self.code.limits
    }

    pub fn heap(&self) -> &Heap {
        &self.state.heap
    }

    /// The running frame.
    pub fn frame(&self) -> &Frame {
        &self.state.stack.top
    }

    /// The running frame first, and the main body last.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.state.stack.frames()
    }

    /// The number of calls in progress.
    pub fn depth(&self) -> usize {
        self.state.stack.depth
    }

    /// The labels of the calls in progress, the innermost first.
    #[cfg(feature = "unstable")]
    pub fn call_string(&self) -> impl Iterator<Item = Label> {
        self.frames().take(self.depth()).map(|frame| frame.label)
    }

    pub fn point(&self) -> Point {
        self.frame().point
    }

    /// What stands at the point of a frame or of a step: a statement, or else the end of a block.
    pub fn redex(&self, point: Point) -> Result<&'p Statement, &'p Located<End>> {
        match *self.code.node(point) {
            Node::Statement(statement, _) => Ok(statement),
            Node::End(end, _) => Err(end),
        }
    }

    pub fn span(&self, point: Point) -> Span {
        self.redex(point).map_or_else(|end| end.span, |statement| statement.span)
    }

    /// The callee's value, between R-Var and the R-Let that binds it.
    pub fn returned(&self) -> Option<&Value> {
        self.state.returned.as_ref()
    }

    /// The value of a variable of the running function, once it is bound.
    pub fn value(&self, var: Var) -> Option<&Value> {
        self.value_in(self.frame(), var)
    }

    /// `var` must belong to the frame's function. It keeps its value after its scope ends, until a loop
    /// binds it again.
    pub fn value_in<'a>(&self, frame: &'a Frame, var: Var) -> Option<&'a Value> {
        frame.get(self.code.slot(var))
    }

    /// The value at a path of the running function. `None` if the path passes through null.
    pub fn follow(&self, path: &Path) -> Option<&Value> {
        self.state.follow(self.value(path.root)?, &path.steps)
    }

    /// The inputs that were consumed, which replay the run.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &Integer> {
        self.state.inputs.iter()
    }

    /// How many steps led here.
    pub fn steps(&self) -> u64 {
        self.state.steps
    }
}

impl State {
    pub fn follow<'a>(&'a self, root: &'a Value, steps: &[Projection]) -> Option<&'a Value> {
        steps.iter().try_fold(root, |value, step| match step {
            Projection::Deref => self.heap.cell(value.as_address()?),
            Projection::Field(index) => value.components().get(*index),
        })
    }
}
