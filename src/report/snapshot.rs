//! A bounded picture of a configuration: the innermost frames, and the part of the heap that they reach.

use super::operands::Operands;
use super::trace::register_name;
use super::{Glossary, show};
use crate::checker::{Event, Judgment};
use crate::logic::Var;
use crate::semantics::{Address, Config, Frame, Heap, Object, Value};
use crate::syntax::Source;
use crate::syntax::core::{End, Point};
use crate::typing::{Environment, Ownership, Type};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

const FRAMES: usize = 6;
const VARIABLES: usize = 16;
const TEMPORARIES: usize = 4;
const OBJECTS: usize = 24;
const ELEMENTS: usize = 12;
/// The most pointers that are followed with a type. An ill-typed program may claim a cycle without end.
const VISITS: usize = 1000;

#[derive(Debug)]
pub struct Snapshot {
    /// The innermost first.
    pub frames: Vec<Panel>,
    pub objects: Vec<Panel>,
}

/// A frame or an object of the heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Panel {
    pub title: String,
    pub rows: Vec<Row>,
    /// Whether some rows were left out.
    pub partial: bool,
}

/// An integer or a pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Row {
    pub name: String,
    pub value: String,
    /// What the variables shown own through this pointer, if they have types.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<String>,
}

/// Takes snapshots of the runs of one program.
pub struct Camera<'a> {
    glossary: Glossary<'a>,
    operands: Operands,
    judgments: FxHashMap<Point, &'a Judgment>,
}

/// A leaf of a register or of a cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Register(usize, Var),
    Cell(Address),
}

type Shares = FxHashMap<(Holder, usize), Ownership>;

impl<'a> Camera<'a> {
    /// `record` is the kernel's, and may be partial or empty.
    pub fn new(glossary: Glossary<'a>, record: &'a [Judgment]) -> Camera<'a> {
        let (mut judgments, mut waiting) = (FxHashMap::default(), record.iter().collect_vec());
        while let Some(judgment) = waiting.pop() {
            judgments.extend(judgment.point.map(|point| (point, judgment)));
            waiting.extend(judgment.blocks.iter().flatten());
        }
        Camera { operands: Operands::new(glossary.program), glossary, judgments }
    }

    fn source(&self) -> &'a Source {
        self.glossary.source
    }

    /// Γ for a frame. While it waits for a call, that is what it kept.
    fn environment(&self, frame: &Frame, waits: bool) -> Option<&'a Environment> {
        let judgment = self.judgments.get(&frame.point)?;
        let kept = |event: &'a Event| if let Event::Descend(env) = event { Some(env) } else { None };
        if waits { judgment.events.iter().find_map(kept) } else { Some(&judgment.before) }
    }

    /// The variables in scope that have values, the innermost first.
    pub fn variables<'c>(config: &'c Config<'_>, frame: &'c Frame) -> impl Iterator<Item = (Var, &'c Value)> {
        let anchor = config.redex(frame.point).map_or_else(|end| &end.anchor, |statement| &statement.anchor);
        anchor.scope.vars().filter_map(|var| Some((var, config.value_in(frame, var)?)))
    }

    /// The values that the frame has computed and has yet to use, the latest first.
    pub fn operands<'c>(
        &self,
        config: &'c Config<'_>,
        frame: &'c Frame,
        waits: bool,
    ) -> Vec<(Var, &'c Value)> {
        let tested = match config.redex(frame.point).map_err(|end| &end.kind) {
            Err(End::Branch(branch)) => {
                Some(branch.subject).filter(|var| self.glossary.written(*var).is_none())
            }
            _ => None,
        };
        let pending = tested.into_iter().chain(self.operands.pending(frame.function, frame.point, waits));
        let bound = pending.filter_map(|var| Some((var, config.value_in(frame, var)?)));
        // A literal says its own value.
        let telling =
            bound.filter(|(var, value)| self.name(*var) != format!("‹{}›", show(value, config.heap(), 0)));
        telling.take(TEMPORARIES).collect()
    }

    pub fn name(&self, var: Var) -> String {
        register_name(self.source(), self.glossary.program, var)
    }

    /// The function, and the line that it is at.
    pub fn title(&self, config: &Config<'_>, frame: &Frame) -> String {
        let program = config.program();
        let name = if frame.function == program.main() {
            "the main body"
        } else {
            &program.function(frame.function).name
        };
        format!("{name}, line {}", self.source().line_of(config.span(frame.point).start))
    }

    pub fn snapshot(&self, config: &Config<'_>) -> Snapshot {
        let heap = config.heap();
        let mut frames = Vec::new();
        for (depth, frame) in config.frames().take(FRAMES).enumerate() {
            let mut registers = Camera::variables(config, frame).take(VARIABLES + 1).collect_vec();
            let partial = registers.len() > VARIABLES;
            registers.truncate(VARIABLES);
            registers.reverse();
            let waits = depth > 0 || config.returned().is_some();
            registers.extend(self.operands(config, frame, waits).into_iter().rev());
            let env = self.environment(frame, waits);
            frames.push((frame, registers, partial, env));
        }
        let roots = frames.iter().flat_map(|(_, registers, ..)| registers).map(|(_, value)| *value);
        let shown = reachable(heap, config.returned().into_iter().chain(roots));
        let mut claims = Vec::new();
        for (depth, (_, registers, _, env)) in frames.iter().enumerate() {
            let typed =
                registers.iter().filter_map(|(var, value)| Some((*var, *value, env.as_ref()?.get(*var)?)));
            claims.extend(typed.map(|(var, value, ty)| (Holder::Register(depth, var), value, ty.clone())));
        }
        let shares = self.shares(heap, &shown, claims);
        let is_typed = frames.iter().all(|(.., env)| env.is_some());
        let rows = |holder: Option<Holder>, name: String, value: &Value| {
            let row = |(index, (name, leaf)): (usize, (String, &Value))| {
                let share = holder.filter(|_| is_typed && leaf.as_address().is_some());
                let share =
                    share.map(|holder| shares.get(&(holder, index)).map_or("0".into(), Ownership::to_string));
                Row { name, value: show(leaf, heap, 0), share }
            };
            leaves(name, value).into_iter().enumerate().map(row).collect_vec()
        };
        let frames = frames.iter().enumerate().map(|(depth, (frame, registers, partial, _))| {
            let register = |(var, value): &(Var, &Value)| {
                rows(Some(Holder::Register(depth, *var)), self.name(*var), value)
            };
            let returned =
                config.returned().filter(|_| depth == 0).map(|value| rows(None, "‹returned›".into(), value));
            let rows = registers.iter().map(register).chain(returned).flatten().collect();
            Panel { title: self.title(config, frame), rows, partial: *partial }
        });
        let objects = shown.iter().map(|address| match heap.get(*address) {
            Object::Cell(value) => {
                let rows = rows(Some(Holder::Cell(*address)), String::new(), value);
                Panel { title: address.to_string(), rows, partial: false }
            }
            Object::Array(array) => {
                let element = |index| rows(None, format!("[{index}]"), &array.get(index));
                let elements = (0..array.length().min(ELEMENTS)).flat_map(element);
                let length = Row { name: "length".into(), value: array.length().to_string(), share: None };
                let rows = [length].into_iter().chain(elements).collect();
                Panel { title: address.to_string(), rows, partial: array.length() > ELEMENTS }
            }
        });
        Snapshot { frames: frames.collect(), objects: objects.collect() }
    }

    /// Follows each value along its type, and adds up the ownership that passes through each pointer.
    fn shares<'c>(
        &self,
        heap: &'c Heap,
        shown: &[Address],
        mut claims: Vec<(Holder, &'c Value, Type)>,
    ) -> Shares {
        let mut shares = Shares::default();
        for next in 0..VISITS {
            let Some((holder, value, ty)) = claims.get(next).cloned() else { break };
            for (index, ((_, value), ty)) in
                leaves(String::new(), value).into_iter().zip(ty.leaves()).enumerate()
            {
                let Some((address, pointer)) = value.as_address().zip(ty.as_pointer()) else { continue };
                let (share, contents) = self.glossary.first_cell(&pointer.target);
                if let Some(inner) =
                    heap.cell(address).filter(|_| !share.is_none() && shown.contains(&address))
                {
                    claims.extend(contents.into_iter().map(|ty| (Holder::Cell(address), inner, ty)));
                }
                shares.entry((holder, index)).and_modify(|sum| *sum = sum.plus(&share)).or_insert(share);
            }
        }
        shares
    }
}

fn leaves(name: String, value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Tuple(parts) => {
            parts.iter().enumerate().flat_map(|(at, part)| leaves(format!("{name}.{at}"), part)).collect()
        }
        leaf => vec![(name, leaf)],
    }
}

/// The objects nearest to the roots.
fn reachable<'c>(heap: &Heap, roots: impl Iterator<Item = &'c Value>) -> Vec<Address> {
    let mut found = roots.flat_map(addresses).unique().collect_vec();
    for next in 0..OBJECTS {
        let contents = match found.get(next).map(|address| heap.get(*address)) {
            Some(Object::Cell(contents)) => vec![contents],
            Some(Object::Array(array)) => {
                array.written().take(ELEMENTS).map(|(_, element)| element).collect()
            }
            None => break,
        };
        let new =
            contents.into_iter().flat_map(addresses).unique().filter(|address| !found.contains(address));
        found.extend(new.collect_vec());
    }
    found.truncate(OBJECTS);
    found
}

fn addresses(value: &Value) -> impl Iterator<Item = Address> {
    leaves(String::new(), value).into_iter().filter_map(|(_, leaf)| leaf.as_address())
}
