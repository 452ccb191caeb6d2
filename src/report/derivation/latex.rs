//! The outline as proof trees for the `ebproof` package.
//!
//! As in the paper, the rest of a block is the last premise of each statement's rule. A tree is cut into
//! named parts that fit a page, and each part is followed by the environments that it introduces.

use super::tex::{code, escape};
use super::{Application, Outline};
use itertools::Itertools;
use std::collections::VecDeque;

/// How many rules and premises one part holds.
const PART_SIZE: usize = 9;
/// A rule with more implications lists them under the tree, as it does one of more characters.
const INLINE_PREMISES: usize = 1;
const INLINE_CHARS: usize = 28;
/// A whole Γ with more variables, or a longer type, has a name in its judgments and stands under the tree.
const INLINE_ENTRIES: usize = 12;
const INLINE_ENTRY_CHARS: usize = 90;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amssymb,adjustbox,ebproof}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\raggedright
\frenchspacing
\newcommand{\G}[1]{\Gamma_{#1}}
\newcommand{\D}[1]{\mathcal{D}_{#1}}
\newcommand{\Rule}[1]{\textsc{\footnotesize #1}}
\newcommand{\Part}[2]{\par\bigskip\begin{minipage}{\linewidth}$\D{#1}$, from line #2:\par\smallskip\centering}
\newcommand{\Where}[1]{{\small\hangindent=3em #1\par}}
\newenvironment{Tree}{\begin{adjustbox}{max width=\linewidth}\small\begin{prooftree}}
  {\end{prooftree}\end{adjustbox}}
\newcommand{\EndPart}{\end{minipage}\par\nopagebreak\medskip}
\begin{document}
";

impl Outline {
    /// A whole document.
    pub fn latex(&self) -> String {
        let children = self.children();
        let mut text =
            format!("{PREAMBLE}{{\\Large {}: {}\\par}}\\medskip\n", code(&self.file), self.outcome);
        if !self.is_literal {
            text += "$\\G{0}$ is empty. $\\Gamma[x: \\tau]$ changes the type of $x$. ";
        }
        text += "The last premise of a statement's rule types the statements after it.\n";
        let mut writer = Writer {
            outline: self,
            children: &children,
            defined: vec![false; self.environments.len()],
            text,
            notes: Vec::new(),
            waiting: VecDeque::new(),
            parts: 0,
            claims: 0,
            room: 0,
        };
        let roots = self.steps.iter().positions(|step| step.parent.is_none()).collect_vec();
        for root in roots.chunks(1) {
            writer.text += &format!("\n\\subsection*{{{}}}\n", code(&self.steps[root[0]].text));
            writer.defer(root);
            while let Some((number, steps)) = writer.waiting.pop_front() {
                writer.part(number, steps);
            }
        }
        writer.text + "\\end{document}\n"
    }
}

struct Writer<'a> {
    outline: &'a Outline,
    children: &'a [Vec<usize>],
    defined: Vec<bool>,
    text: String,
    /// What stands under the current part.
    notes: Vec<String>,
    waiting: VecDeque<(usize, &'a [usize])>,
    parts: usize,
    claims: usize,
    room: usize,
}

impl<'a> Writer<'a> {
    /// Gives the steps a part of their own, and returns its name.
    fn defer(&mut self, steps: &'a [usize]) -> String {
        self.parts += 1;
        self.waiting.push_back((self.parts, steps));
        format!("\\D{{{}}}", self.parts)
    }

    fn part(&mut self, number: usize, steps: &'a [usize]) {
        let line = self.outline.steps[steps[0]].start[0];
        self.text += &format!("\\Part{{{number}}}{{{line}}}\\begin{{Tree}}\n");
        self.room = PART_SIZE;
        self.tree(steps);
        self.text += "\\end{Tree}\\EndPart\n";
        // A page may end after a part only once its notes have begun, or if it has none.
        self.text += if self.notes.is_empty() { "\\penalty0\n" } else { "" };
        self.notes.drain(..).for_each(|note| self.text += &format!("\\Where{{{note}}}\n"));
    }

    /// The tree for the first of the steps, which the others follow in its block.
    fn tree(&mut self, steps: &'a [usize]) {
        let (step, inner, rest) = (&self.outline.steps[steps[0]], &self.children[steps[0]][..], &steps[1..]);
        let mut premises = self.conditions(step);
        let lines =
            if self.outline.is_literal { self.outline.environments[step.before].set.len() } else { 0 };
        self.room = self.room.saturating_sub(1 + premises.len() + lines / 3);
        let branches = inner.first().is_some_and(|first| self.outline.steps[*first].opens());
        let mut blocks = match (branches, self.outline.is_literal) {
            (true, true) => inner.iter().map(|arm| &self.children[*arm][..]).collect(),
            (true, false) => inner.chunks(1).collect(),
            (false, _) => vec![inner],
        };
        blocks.push(rest);
        blocks.retain(|block| !block.is_empty());
        // Only one premise grows upwards, which keeps a tree narrow.
        let tall = blocks.pop_if(|_| self.room > 0 && !branches);
        premises.extend(blocks.into_iter().map(|block| self.defer(block)));
        let (before, after) = match step.after {
            _ if !self.outline.is_literal => {
                step.after.into_iter().for_each(|after| self.define(after));
                (name(step.before), step.after.filter(|_| !step.opens()).map(name))
            }
            // The Γ after a statement is the one before the next, which stands directly above.
            Some(after) if rest.is_empty() && !step.opens() => {
                (self.whole(step.before), Some(self.whole(after)))
            }
            _ => (self.whole(step.before), None),
        };
        premises.iter().for_each(|premise| self.text += &format!("\\hypo{{{premise}}}\n"));
        tall.into_iter().for_each(|block| self.tree(block));
        self.text += &format!(
            "\\infer{{{}}}[\\Rule{{{}}}]{{{before} \\vdash {}{}}}\n",
            premises.len() + usize::from(tall.is_some()),
            step.rule,
            code(&step.text),
            after.map(|after| format!(" \\Rightarrow {after}")).unwrap_or_default(),
        );
    }

    /// All of a Γ, one variable above another.
    fn whole(&mut self, number: usize) -> String {
        let entries = self.outline.environments[number].parts().map(|(_, text)| text).collect_vec();
        let mut typeset = entries.iter().map(|entry| code(entry));
        if entries.is_empty() {
            return "\\bullet".into();
        }
        if entries.len() <= INLINE_ENTRIES
            && entries.iter().all(|it| it.chars().count() <= INLINE_ENTRY_CHARS)
        {
            return format!(
                "\\left[\\begin{{array}}{{@{{}}l@{{}}}}{}\\end{{array}}\\right]",
                typeset.join("\\\\")
            );
        }
        if !std::mem::replace(&mut self.defined[number], true) {
            self.notes.push(format!("${} = {{}}${}", name(number), typeset.join(",\n")));
        }
        name(number)
    }

    fn conditions(&mut self, step: &Application) -> Vec<String> {
        let mut inline = Vec::new();
        let first = self.claims + 1;
        for premise in &step.premises {
            let models = if premise.holds { "\\models" } else { "\\nvDash" };
            let claim = premise.claim();
            let is_short = claim.as_ref().is_some_and(|claim| claim.chars().count() <= INLINE_CHARS);
            let gamma = if self.outline.is_literal { "\\Gamma".into() } else { name(step.before) };
            let gamma = format!("{gamma} {models}");
            if let Some(claim) = claim.as_ref().filter(|_| is_short && step.premises.len() <= INLINE_PREMISES)
            {
                inline.push(format!("{gamma} {}", code(claim)));
                continue;
            }
            self.claims += 1;
            let failed = if premise.holds { "" } else { "\\textbf{fails}: " };
            let claim =
                claim.map_or(escape(premise.statement), |claim| format!("${gamma}$ {}", code(&claim)));
            self.notes.push(format!("$P_{{{}}}$ (\\Rule{{{}}}) {failed}{claim}", self.claims, premise.rule));
        }
        match self.claims.checked_sub(first) {
            None => inline,
            Some(0) => vec![format!("P_{{{first}}}")],
            Some(_) => vec![format!("P_{{{first}}} \\ldots P_{{{}}}", self.claims)],
        }
    }

    fn define(&mut self, number: usize) {
        let extension = &self.outline.environments[number];
        let Some(from) = extension.from.filter(|_| !self.defined[number]) else { return };
        self.defined[number] = true;
        let without = if extension.drop.is_empty() {
            String::new()
        } else {
            format!(" without {}", code("‹result›"))
        };
        let parts = extension.parts().map(|(replaces, text)| match replaces {
            true => format!("\\allowbreak$[${}$]$", code(&text)),
            false => format!(", {}", code(&text)),
        });
        self.notes.push(format!("$\\G{{{number}}} = \\G{{{from}}}${without}{}", parts.format("%\n")));
    }
}

fn name(environment: usize) -> String {
    format!("\\G{{{environment}}}")
}
