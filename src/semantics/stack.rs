//! The registers, R, and the stack of return contexts, F.

use super::Value;
use crate::logic::Label;
use crate::syntax::core::{FunctionId, Point};
use std::sync::Arc;

/// One call of a function, with its registers. [`super::Config::value_in`] reads them.
#[derive(Clone, Debug)]
pub struct Frame {
    pub function: FunctionId,
    /// The label of the call that made it. [`Label::NONE`] for the main body.
    pub label: Label,
    /// What it executes next, or the call that it waits for.
    pub point: Point,
    registers: Registers,
}

/// A few registers are quickest to copy whole. Many are shared between configurations.
#[derive(Clone, Debug)]
enum Registers {
    Few(Box<[Option<Value>]>),
    Many(Box<im::Vector<Option<Value>>>),
}

const FEW: usize = 256;

impl Frame {
    #[inline]
    pub(super) fn new(function: FunctionId, label: Label, point: Point, slots: usize) -> Frame {
        let registers = match slots {
            ..=FEW => Registers::Few((0..slots).map(|_| None).collect()),
            _ => Registers::Many(Box::default()),
        };
        Frame { function, label, point, registers }
    }

    /// About how many bytes it takes while it waits for a call.
    #[inline]
    fn bytes(&self) -> usize {
        const ALLOCATOR_BYTES: usize = 48;
        let slots = match &self.registers {
            Registers::Few(values) => values.len(),
            Registers::Many(values) => values.len() + FEW,
        };
        ALLOCATOR_BYTES + size_of::<Waiting>() + slots * size_of::<Value>()
    }

    #[inline]
    pub(super) fn get(&self, slot: usize) -> Option<&Value> {
        match &self.registers {
            Registers::Few(values) => values.get(slot)?.as_ref(),
            Registers::Many(values) => get_shared(values, slot),
        }
    }

    #[inline(always)]
    pub(super) fn register(&mut self, slot: usize) -> &mut Option<Value> {
        match &mut self.registers {
            Registers::Few(values) => &mut values[slot],
            Registers::Many(values) => unshared(values, slot),
        }
    }
}

#[cold]
fn get_shared(values: &im::Vector<Option<Value>>, slot: usize) -> Option<&Value> {
    values.get(slot)?.as_ref()
}

#[cold]
fn unshared(values: &mut im::Vector<Option<Value>>, slot: usize) -> &mut Option<Value> {
    values.extend((values.len()..=slot).map(|_| None));
    &mut values[slot]
}

/// The running frame, above a shared list of those that wait.
#[derive(Clone)]
pub(super) struct Stack {
    pub top: Frame,
    callers: Callers,
    pub depth: usize,
    /// The waiting frames, and the weight of the values that any frame has bound.
    pub bytes: usize,
}

#[derive(Clone, Default)]
struct Callers(Option<Arc<Waiting>>);

#[derive(Clone)]
struct Waiting {
    frame: Frame,
    callers: Callers,
    bytes: usize,
}

impl Stack {
    pub fn new(top: Frame) -> Stack {
        Stack { top, callers: Callers::default(), depth: 0, bytes: 0 }
    }

    #[inline]
    pub fn push(&mut self, callee: Frame) {
        let (frame, callers) = (std::mem::replace(&mut self.top, callee), std::mem::take(&mut self.callers));
        let bytes = self.bytes;
        self.bytes += frame.bytes();
        self.callers.0 = Some(Arc::new(Waiting { frame, callers, bytes }));
        self.depth += 1;
    }

    /// Whether there was a caller to return to.
    #[inline]
    pub fn pop(&mut self) -> bool {
        let Some(caller) = self.callers.0.take() else { return false };
        Waiting { frame: self.top, callers: self.callers, bytes: self.bytes } = Arc::unwrap_or_clone(caller);
        self.depth -= 1;
        true
    }

    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        let waiting = std::iter::successors(self.callers.0.as_deref(), |caller| caller.callers.0.as_deref());
        std::iter::once(&self.top).chain(waiting.map(|caller| &caller.frame))
    }
}

/// The derived drop would recurse once for each call.
impl Drop for Callers {
    #[inline]
    fn drop(&mut self) {
        while let Some(mut caller) = self.0.take().and_then(Arc::into_inner) {
            self.0 = caller.callers.0.take();
        }
    }
}
