//! A run as snapshots. Of a long one, the start and the end are kept.

use crate::report::columns::Columns;
use crate::report::trace::change;
use crate::report::{Camera, Outline, Panel, input_flag, run_report};
use crate::semantics::{Config, Inputs, Listed, Step};
use crate::syntax::Source;
use crate::syntax::core::{Point, Program};
use rustc_hash::FxHashMap;
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Recording {
    /// Most steps change one panel, so the moments refer to these by position.
    panels: Vec<Panel>,
    moments: Vec<Moment>,
    inputs: String,
    end: serde_json::Value,
}

/// A configuration, and the step that led to it.
#[derive(Debug, Serialize)]
struct Moment {
    number: u64,
    rule: Option<String>,
    change: String,
    /// What runs next, as two lines and columns.
    start: [usize; 2],
    end: [usize; 2],
    /// The step of the derivation that types it.
    step: Option<usize>,
    frames: Vec<usize>,
    objects: Vec<usize>,
    depth: usize,
    allocated: usize,
}

impl Recording {
    /// Runs the program for at most `fuel` steps, and keeps at most `kept` of them.
    pub fn new(
        (source, program): (&Source, &Program),
        (camera, outline): (&Camera, &Outline),
        inputs: &mut dyn Inputs,
        fuel: u64,
        kept: u64,
    ) -> Recording {
        const INPUTS_SHOWN: usize = 20;
        let mut config = Config::new(program);
        let mut last = config.clone();
        let stop = last.run(inputs, fuel);
        let more = if last.inputs().len() > INPUTS_SHOWN { ",…" } else { "" };
        let mut recording = Recording {
            panels: Vec::new(),
            moments: Vec::new(),
            inputs: last
                .inputs()
                .next()
                .map_or(String::new(), |_| input_flag(last.inputs().take(INPUTS_SHOWN)) + more),
            end: super::summary(&run_report(source, &last, &stop)),
        };
        let typed = outline.steps.iter().enumerate().filter_map(|(index, step)| Some((step.point?, index)));
        let typed: FxHashMap<Point, usize> = typed.collect();
        let (mut numbers, columns) = (FxHashMap::default(), Columns::new(source));
        let mut record = |config: &Config, step: Option<&Step>| {
            let mut number = |panel: Panel| {
                *numbers.entry(panel).or_insert_with_key(|panel: &Panel| {
                    recording.panels.push(panel.clone());
                    recording.panels.len() - 1
                })
            };
            let (snapshot, span) = (camera.snapshot(config), config.span(config.point()));
            recording.moments.push(Moment {
                number: config.steps(),
                rule: step.map(|step| step.rule.to_string()),
                change: step.map(|step| change(source, config, step)).unwrap_or_default(),
                start: columns.position(span.start),
                end: columns.position(span.end),
                step: typed.get(&config.point()).copied(),
                frames: snapshot.frames.into_iter().map(&mut number).collect(),
                objects: snapshot.objects.into_iter().map(&mut number).collect(),
                depth: config.depth(),
                allocated: config.heap().iter().len(),
            });
        };
        record(&config, None);
        let mut replay = Listed::new(last.inputs().cloned());
        while config.steps() < last.steps() {
            if config.steps() == kept / 2 {
                config.run(&mut replay, last.steps().saturating_sub(kept.div_ceil(2)));
            }
            let step = config.step(&mut replay).expect("the first run took this step");
            record(&config, Some(&step));
        }
        recording
    }
}
