//! Annotated source to derivation. Nothing here is trusted.
//!
//! The elaborator learns Γ at each point by stepping a kernel of its own, which believes every implication.
//! Where that kernel refuses a step, the derivation ends with it, and the real check reports the first fault.

mod ascription;
mod body;
mod demand;
mod division;
mod join;
mod loans;
mod loops;
mod measures;
mod moves;
mod plain;
mod recovery;
mod shuffle;
mod tables;
mod temporaries;
mod translate;
mod transparent;
mod typecheck;

pub use body::ascription_in;
pub use demand::Demand;
pub use loans::{Loan, inspected};
pub use moves::{Move, Slot};
pub use plain::{Plain, pointers_within};
pub use recovery::{MOST_REJECTIONS, fails_again};
pub use tables::Changes;
pub use temporaries::Temporaries;
pub use typecheck::{Typing, typecheck};

use crate::checker::{Accepted, Kernel, Obligation, Options, Oracle, Rejection, check_function};
use crate::logic::{Var, Verdict};
use crate::syntax::annotation::DefinitionId;
use crate::syntax::core::{Action, Function, FunctionId, Program, Value};
use crate::syntax::{Diagnostic, Shape, Shapes};
use crate::typing::{Definition, Derivation, Environment, Frame, FunctionType};
use rustc_hash::{FxHashMap, FxHashSet};
use translate::Translator;

/// What every body is elaborated against.
struct Globals<'a> {
    program: &'a Program,
    plain: Plain<'a>,
    changes: Changes,
    definitions: Vec<Definition>,
    signatures: Vec<FunctionType>,
    /// For each function, where its input's and its output's ghosts are bound.
    ghost_places: Vec<[translate::Places; 2]>,
    /// For each function whose output is `body()`, the body's ghosts that follow the written ones in it.
    locals: FxHashMap<FunctionId, Vec<Var>>,
    /// The definitions that depend on the calling context.
    contextual: FxHashSet<DefinitionId>,
}

struct Credulous;

impl Oracle for Credulous {
    fn decide(&mut self, _: &Obligation) -> Verdict {
        Verdict::Valid
    }
}

/// A derivation for the kernel to judge. It fails only if a signature or a region is missing.
pub fn elaborate(program: &Program) -> Result<Derivation, Diagnostic> {
    missing_annotations(program).map_or_else(|| Ok(Attempt::new(program).derivation), Err)
}

/// Γ at as many points as the annotations reach, as if every implication held. It is for display, and proves nothing.
pub fn sketch(program: &Program) -> (Vec<Definition>, Accepted) {
    let (derivation, options) =
        (Attempt::new(program).derivation, Options { check_null: false, record: true });
    let started = program.function_ids().filter(|id| !derivation.bodies[id.0 as usize].is_empty());
    let record = started.fold(Accepted::default(), |record, id| {
        check_function(program, &derivation, id, options, &mut Credulous, record)
            .unwrap_or_else(|rejection| rejection.checked)
    });
    (derivation.definitions, record)
}

/// As much of a derivation as can be built.
struct Attempt {
    /// A function that has or calls a faulty signature has an empty proof.
    derivation: Derivation,
    /// Why definitions or complete signatures are not well formed.
    ill_formed: Vec<Rejection>,
}

impl Attempt {
    fn new(program: &Program) -> Attempt {
        let (mut globals, mut oracle) = (Globals::new(program), Credulous);
        let mut kernel = globals.kernel(program.main(), &mut oracle);
        let mut ill_formed = globals.ill_formed_definitions();
        let mut is_sound = vec![false; program.functions.len()];
        if ill_formed.is_empty() {
            for id in program.function_ids().filter(|id| untyped_parameter(program.function(*id)).is_none()) {
                match kernel.wf_signature(id) {
                    Ok(()) => is_sound[id.0 as usize] = true,
                    Err(rejection) => ill_formed.push(*rejection),
                }
            }
        }
        let can_start =
            |id| callees(program.function(id)).iter().chain([&id]).all(|f| is_sound[f.0 as usize]);
        globals.complete_outputs(&can_start);
        let body = |id| if can_start(id) { body::elaborate(&globals, id).0 } else { Vec::new() };
        let bodies = program.function_ids().map(body).collect();
        let Globals { definitions, signatures, .. } = globals;
        Attempt { derivation: Derivation { definitions, signatures, bodies }, ill_formed }
    }
}

/// The functions that a body calls.
pub fn callees(function: &Function) -> Vec<FunctionId> {
    let mut callees = Vec::new();
    function.body.each_statement(&mut |statement| {
        if let Action::Let(_, Value::Call { function, .. }) = &statement.kind {
            callees.push(*function);
        }
    });
    callees
}

/// What each function's body may assume from the written part of its signature, if that is well formed.
pub fn preconditions(program: &Program) -> Vec<(FunctionId, Environment)> {
    let mut globals = Globals::new(program);
    if !globals.ill_formed_definitions().is_empty() {
        return Vec::new();
    }
    for (function, FunctionType { input, output }) in program.functions.iter().zip(&mut globals.signatures) {
        let top = |x: Var| globals.plain.top(program.var(x).shape);
        let entry = |x: &Var| (*x, input.get(*x).cloned().unwrap_or_else(|| top(*x)));
        input.entries = function.parameters.iter().map(entry).collect();
        let tops = function.parameters.iter().map(|x| (*x, top(*x)));
        *output = Frame::of(tops.chain([(Var::NU, top(function.result))]).collect());
    }
    let enter = |id| Some((id, globals.kernel(id, &mut Credulous).enter().ok()?.0));
    program.function_ids().filter_map(enter).collect()
}

/// The program's type definitions, as the kernel will have them.
pub fn definitions(program: &Program) -> Vec<Definition> {
    Globals::without_signatures(program).definitions
}

fn untyped_parameter(function: &Function) -> Option<Var> {
    let typed = &function.signature.inputs.entries;
    function.parameters.iter().copied().find(|x| typed.iter().all(|(y, _)| y != x))
}

fn missing_annotations(program: &Program) -> Option<Diagnostic> {
    let is_nested = |shape: &Shape| matches!(shape, Shape::Array(element) if *element != Shapes::INT);
    let nested = program.vars.iter().find(|info| is_nested(program.shapes.get(info.shape))).map(|info| {
        Diagnostic::new(info.span, "an array of anything but integers must be in a region")
            .help("declare one, as in `region Matrix = (row: Row) array`, or let `consort verify` infer it")
    });
    Diagnostic::all(nested.into_iter().chain(program.functions.iter().filter_map(|function| {
        let info = program.var(untyped_parameter(function)?);
        let name = info.name.as_deref().unwrap_or("_");
        let error =
            Diagnostic::new(info.span, format!("parameter `{name}` of `{}` has no type", function.name))
                .label(info.span, "`check` needs every signature")
                .help(format!("write `{name}: TYPE`, or let `consort verify` infer it"));
        Some(error)
    })))
}

impl<'a> Globals<'a> {
    fn kernel<'k>(&'k self, function: FunctionId, oracle: &'k mut dyn Oracle) -> Kernel<'k> {
        Kernel::new(self.program, (&self.definitions, &self.signatures), function, Options::default(), oracle)
    }

    fn ill_formed_definitions(&self) -> Vec<Rejection> {
        let fault = |index| self.kernel(self.program.main(), &mut Credulous).wf_definition_at(index).err();
        (0..self.definitions.len()).filter_map(fault).map(|rejection| *rejection).collect()
    }

    fn without_signatures(program: &'a Program) -> Globals<'a> {
        let plain = Plain::new(program);
        let contextual = translate::contextual_definitions(&program.definitions);
        let (definitions, signatures, ghost_places) = (Vec::new(), Vec::new(), Vec::new());
        let mut globals = Globals {
            program,
            plain,
            changes: Changes::new(program),
            locals: FxHashMap::default(),
            definitions,
            signatures,
            ghost_places,
            contextual,
        };
        let ghosts = Default::default();
        let written = program
            .definitions
            .iter()
            .map(|definition| Translator::new(&globals, &ghosts).definition(definition));
        globals.definitions = written.chain(globals.plain.definitions()).collect();
        globals
    }

    fn new(program: &'a Program) -> Globals<'a> {
        let (mut globals, ghosts) = (Globals::without_signatures(program), Default::default());
        (globals.signatures, globals.ghost_places) =
            program.function_ids().map(|id| Translator::new(&globals, &ghosts).signature(id)).unzip();
        globals
    }
}
