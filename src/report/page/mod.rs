//! The page that `explain` writes: one file that holds its data, its style and its script.

mod recording;

pub use recording::Recording;

use super::{Outline, Report};
use crate::syntax::Source;
use anstream::adapter::strip_str;
use serde_json::json;

const SCRIPTS: [&str; 7] = [
    include_str!("dom.js"),
    include_str!("source.js"),
    include_str!("tree.js"),
    include_str!("judgment.js"),
    include_str!("graph.js"),
    include_str!("run.js"),
    include_str!("main.js"),
];

pub struct Page<'a> {
    pub source: &'a Source,
    /// Whether inference wrote some of the source's annotations.
    pub inferred: bool,
    pub verdict: &'a Report,
    pub outline: &'a Outline,
    /// Why the kernel refused the derivation, if it did.
    pub rejection: Option<&'a Report>,
    pub recording: &'a Recording,
}

impl Page<'_> {
    /// `data.d.ts` gives the types of what the script reads.
    pub fn html(&self) -> String {
        #[derive(serde::Serialize)]
        struct Data<'a> {
            derivation: &'a Outline,
            run: &'a Recording,
            #[serde(flatten)]
            rest: serde_json::Value,
        }
        let rest = json!({
            "source": self.source.text(),
            "inferred": self.inferred,
            "verdict": summary(self.verdict),
            "rejection": self.rejection.map(summary),
            "rules": self.outline.schemas(),
        });
        let data = Data { derivation: self.outline, run: self.recording, rest };
        // With no `<` in it, no text of the user's can end the element that holds it.
        let data = serde_json::to_string(&data).expect("every key is a string").replace('<', "\\u003c");
        format!(
            "{}<style>\n{}</style>\n{}<script id=\"data\" type=\"application/json\">{data}</script>\n\
             <script type=\"module\">\n{}</script>\n",
            include_str!("head.html"),
            include_str!("style.css"),
            include_str!("body.html"),
            SCRIPTS.join("\n"),
        )
    }
}

fn summary(report: &Report) -> serde_json::Value {
    json!({
        "outcome": report.outcome,
        "status": report.outcome.status(),
        "message": report.fields.get("message"),
        "line": report.fields.get("line"),
        "column": report.fields.get("column"),
        "summary": report.summary,
        "details": strip_str(report.details.trim_end()).to_string(),
    })
}
