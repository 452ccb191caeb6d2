//! Keeps the kernel's record in step with the machine, and gives each ghost its value.

use super::measures::evaluate;
use super::regions::Regions;
use super::valuation::{Ghosts, Meaning};
use super::{Breach, Interruption, Violation};
use crate::checker::{Event, Judgment};
use crate::logic::{Facts, Formula, Integer, Var};
use crate::semantics::{Change, Config, Inputs, Rule, Step, Value};
use crate::syntax::core::{End, Path, Projection};
use crate::typing::{Definition, Environment};

/// The machine and the ghosts, between two rule applications.
pub(super) struct Situation<'a> {
    pub config: Config<'a>,
    /// The main body first.
    pub stack: Vec<Ghosts>,
    /// The value of the block that has just ended.
    result: Option<Value>,
}

/// Is told what the derivation claims as the run passes through it.
pub(super) trait Observer<'a> {
    fn fact(&mut self, now: &Situation<'a>, fact: &Formula) -> Result<(), Breach>;

    /// Γ is now `env`. The variables outside `changed` have the types that they had.
    fn environment(
        &mut self,
        now: &Situation<'a>,
        judgment: &Judgment,
        env: &'a Environment,
        changed: &[Var],
    ) -> Result<(), Breach>;

    /// The machine took a step, and the derivation has yet to.
    fn step(&mut self, _change: Change<'a>) {}
}

/// Where one call is in its derivation.
struct Cursor<'a> {
    /// The blocks that it is inside, outermost first: the rule that holds each, and what is left of it.
    blocks: Vec<(&'a Judgment, &'a [Judgment])>,
    env: Option<&'a Environment>,
}

pub(super) struct Follower<'a, O> {
    pub now: Situation<'a>,
    observer: O,
    definitions: &'a [Definition],
    record: &'a [Judgment],
    cursors: Vec<Cursor<'a>>,
    witnessed: Vec<Integer>,
}

type Followed<T = ()> = Result<T, Box<Violation>>;

impl Situation<'_> {
    pub fn value(&self, var: Var) -> Option<&Value> {
        if var == Var::NU {
            self.result.as_ref()
        } else {
            self.stack[0].regions.value(var).or_else(|| self.config.value(var))
        }
    }

    fn at(&self, path: &Path) -> Option<&Value> {
        path.steps.iter().try_fold(self.value(path.root)?, |value, step| match step {
            Projection::Deref => self.config.heap().cell(value.as_address()?),
            Projection::Field(index) => value.components().get(*index),
        })
    }

    fn ghosts(&mut self) -> &mut Ghosts {
        self.stack.last_mut().expect("the main body is always there")
    }
}

/// The events before control passes on, the environment that it leaves behind, and the events after.
fn halves(judgment: &Judgment) -> (&[Event], Option<&Environment>, &[Event]) {
    let descent = judgment.events.iter().enumerate().find_map(|(index, event)| match event {
        Event::Descend(env) => Some((&judgment.events[..index], Some(env), &judgment.events[index + 1..])),
        _ => None,
    });
    descent.unwrap_or((&[], None, &judgment.events))
}

impl<'a, O: Observer<'a>> Follower<'a, O> {
    /// `config` has taken no step, and `record` has a judgment for each function.
    pub fn new(
        config: Config<'a>,
        (definitions, record): (&'a [Definition], &'a [Judgment]),
        observer: O,
    ) -> Self {
        let now = Situation { config, stack: Vec::new(), result: None };
        Follower { now, observer, definitions, record, cursors: Vec::new(), witnessed: Vec::new() }
    }

    /// Takes one step, and passes the rule applications up to the next one.
    pub fn step(&mut self, inputs: &mut dyn Inputs) -> Result<Step<'a>, Interruption> {
        if self.cursors.is_empty() {
            self.enter().and_then(|()| self.settle()).map_err(Interruption::Violated)?;
        }
        let step = self.now.config.step(inputs).map_err(Interruption::Stopped)?;
        self.observer.step(step.change);
        let Situation { config, stack, .. } = &mut self.now;
        match step.change {
            Change::Assigned(address) => {
                stack[0].regions.write(&config.program().regions, address, None, config.heap())
            }
            Change::Updated(address, index) => {
                stack[0].regions.write(&config.program().regions, address, Some(index), config.heap())
            }
            _ => {}
        }
        self.pass(&step).and_then(|()| self.settle()).map_err(Interruption::Violated)?;
        Ok(step)
    }

    /// Blames the rule that types the next step.
    pub fn violation_ahead(&mut self, breach: Breach) -> Box<Violation> {
        let (outer, rest) = *self.place();
        self.violation(rest.first().unwrap_or(outer), breach)
    }

    fn cursor(&mut self) -> &mut Cursor<'a> {
        self.cursors.last_mut().expect("the main body is always there")
    }

    fn place(&mut self) -> &mut (&'a Judgment, &'a [Judgment]) {
        self.cursor().blocks.last_mut().expect("a function's body is a block")
    }

    fn enter(&mut self) -> Followed {
        let frame = self.now.config.frame();
        let (function, label) = (frame.function, frame.label);
        let definition = &self.record[function.0 as usize];
        let declared = if self.now.stack.is_empty() { &self.now.config.program().regions[..] } else { &[] };
        self.now.stack.push(Ghosts { regions: Regions::new(declared), ..Ghosts::new(function, label) });
        self.cursors.push(Cursor { blocks: vec![(definition, &definition.blocks[0])], env: None });
        self.apply(definition, &definition.events, definition.after.as_ref())
    }

    /// Passes the rule that types the step just taken.
    fn pass(&mut self, step: &Step<'a>) -> Followed {
        let (outer, rest) = *self.place();
        match (step.change, rest.split_first()) {
            (Change::Called, _) => self.enter(),
            (Change::Returned, _) => {
                self.cursors.pop();
                self.now.stack.pop();
                Ok(())
            }
            (_, None) => self.leave(outer),
            (_, Some((judgment, rest))) => {
                self.place().1 = rest;
                let arm = usize::from(matches!(step.rule, Rule::IfFalse | Rule::IfNotNull));
                match judgment.blocks.get(arm) {
                    Some(arm) => self.cursor().blocks.push((judgment, arm)),
                    None => self.finish(judgment)?,
                }
                if step.rule == Rule::Again { self.turn() } else { Ok(()) }
            }
        }
    }

    /// Goes back to the start of the innermost loop. The invariant's ghosts take the values just witnessed.
    fn turn(&mut self) -> Followed {
        let (inner, _) = *self.place();
        let Some(depth) = self.cursor().blocks.iter().rposition(|(outer, _)| outer.rule == "T-Loop") else {
            return Err(self.violation(inner, Breach::Untyped));
        };
        self.cursor().blocks.truncate(depth + 1);
        let (repeated, _) = *self.place();
        self.place().1 = &repeated.blocks[0];
        let (events, head, _) = halves(repeated);
        events
            .iter()
            .filter(|event| !matches!(event, Event::Witnessed(_)))
            .for_each(|event| self.name(event));
        head.map_or(Ok(()), |head| self.observe(repeated, head, Some(&repeated.before)))
    }

    /// Passes the rules that take no step.
    fn settle(&mut self) -> Followed {
        while self.now.config.returned().is_none() {
            let (outer, rest) = *self.place();
            let Some((judgment, rest)) = rest.split_first() else {
                if outer.blocks.len() == 1 {
                    return self.expect_end(outer);
                }
                self.leave(outer)?;
                continue;
            };
            if let [inner] = &judgment.blocks[..] {
                self.place().1 = rest;
                self.cursor().blocks.push((judgment, inner));
                if judgment.rule == "T-Loop" {
                    let (events, head, _) = halves(judgment);
                    self.apply(judgment, events, head)?;
                }
                continue;
            }
            match judgment.point.map(|point| (point, self.now.config.redex(point).map_err(|end| &end.kind))) {
                Some((point, _)) if point != self.now.config.point() => {
                    return Err(self.violation(judgment, Breach::Untyped));
                }
                // The machine passes a block's value on only after the rules that weaken its type.
                Some((_, Err(End::Value(x) | End::Return(x)))) => {
                    self.now.result = self.now.config.value(x.var).cloned();
                }
                Some(_) => {
                    let (before, suspended, _) = halves(judgment);
                    return self.apply(judgment, before, suspended);
                }
                None => {}
            }
            self.place().1 = rest;
            self.finish(judgment)?;
            if judgment.after.is_none() {
                return self.expect_end(judgment);
            }
        }
        Ok(())
    }

    fn expect_end(&self, judgment: &Judgment) -> Followed {
        match self.now.config.redex(self.now.config.point()).map_err(|end| &end.kind) {
            Err(End::Value(_) | End::Return(_)) => Ok(()),
            _ => Err(self.violation(judgment, Breach::Untyped)),
        }
    }

    fn leave(&mut self, outer: &'a Judgment) -> Followed {
        if outer.after.is_none() || self.cursor().blocks.len() == 1 {
            return Err(self.violation(outer, Breach::Untyped));
        }
        self.cursor().blocks.pop();
        self.finish(outer)
    }

    fn finish(&mut self, judgment: &'a Judgment) -> Followed {
        self.apply(judgment, halves(judgment).2, judgment.after.as_ref())
    }

    fn apply(&mut self, judgment: &Judgment, events: &[Event], env: Option<&'a Environment>) -> Followed {
        events.iter().for_each(|event| self.name(event));
        env.map_or(Ok(()), |env| self.observe(judgment, env, None))
    }

    /// Shows the observer what is new in `env`, and all that has come since `origin`.
    fn observe(
        &mut self,
        judgment: &Judgment,
        env: &'a Environment,
        origin: Option<&Environment>,
    ) -> Followed {
        let old = self.cursor().env.replace(env);
        let known = origin.or(old).map_or(Facts::default(), |old| old.facts.clone()).shared_len(&env.facts);
        let mut changed = vec![Var::NU];
        let shared = origin.or(old).map_or(0, |old| old.history.shared_len(&env.history));
        for history in old.into_iter().chain([env]).map(|env| &env.history) {
            changed.extend(history.iter().take(history.len() - shared).map(|change| change.var));
        }
        changed.sort_unstable();
        changed.dedup();
        let facts =
            env.facts.since(known).into_iter().try_for_each(|fact| self.observer.fact(&self.now, fact));
        facts
            .and_then(|()| self.observer.environment(&self.now, judgment, env, &changed))
            .map_err(|breach| self.violation(judgment, breach))
    }

    fn name(&mut self, event: &Event) {
        match event {
            Event::Measured(ghost, path) => {
                let value = self
                    .now
                    .at(path)
                    .map(|value| Meaning::of(&self.now.stack).measure(value, self.now.config.heap()));
                self.now.ghosts().measures.extend(value.map(|value| (*ghost, value)));
            }
            Event::Read(ghost, path, query) => {
                let arguments = query.arguments.iter().map(|term| term.eval(&Meaning::of(&self.now.stack)));
                let (world, asked) =
                    ((self.now.config.heap(), self.definitions), (query.measure, arguments.collect()));
                let value =
                    self.now.at(path).and_then(|pointer| evaluate(world, asked, pointer, &mut |_| {}));
                self.now.ghosts().measures.extend(value.map(|value| (*ghost, value)));
            }
            Event::Identified(ghost, path) => {
                let value = self.now.at(path).cloned();
                self.now.ghosts().identities.extend(value.map(|value| (*ghost, value)));
            }
            Event::Witnessed(terms) => {
                self.witnessed = terms.iter().map(|term| term.eval(&Meaning::of(&self.now.stack))).collect();
            }
            Event::Received(ghosts) => {
                self.now.ghosts().measures.extend(ghosts.iter().copied().zip(self.witnessed.iter().cloned()));
            }
            Event::Allocated(region, x) => {
                let Situation { config, stack, .. } = &mut self.now;
                if let Some(address) = config.value(*x).and_then(Value::as_address) {
                    stack[0].regions.allocate(
                        (*region, config.program().region(*region)),
                        address,
                        config.heap(),
                    );
                }
            }
            Event::Proved { .. } | Event::Descend(_) => {}
        }
    }

    fn violation(&self, judgment: &Judgment, breach: Breach) -> Box<Violation> {
        let function = self.now.config.frame().function;
        Box::new(Violation { breach, function, rule: judgment.rule, span: judgment.span })
    }
}
