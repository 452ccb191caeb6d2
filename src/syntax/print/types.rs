//! Types, frames and definitions.

use super::Printer;
use crate::syntax::surface::{Answer, Definition, Frame, Name, Reading, Region, Share, Type, TypeKind};

impl Printer {
    pub(super) fn definition(&mut self, definition: &Definition) {
        let name = |this: &mut Printer, name: &Name| _ = this.put(&name.text);
        self.put("type ").put(&definition.name.text);
        if !definition.shares.is_empty() {
            self.put("[").commas(&definition.shares, name).put("]");
        }
        if !definition.parameters.is_empty() {
            self.put("(").commas(&definition.parameters, name).put(")");
        }
        self.put(" = ").type_(&definition.body);
        for measure in &definition.measures {
            self.put(" measure ").put(&measure.name.text).put("(").commas(&measure.parameters, name).put(")");
            if let Some(result) = &measure.result {
                self.put(" -> ").type_(result);
            }
            self.put(" { ").value(&measure.body).put(" }");
        }
    }

    fn reading(&mut self, reading: &Reading) {
        self.put(&reading.measure.text);
        if !reading.arguments.is_empty() {
            self.arguments(&reading.arguments);
        }
        match &reading.answer {
            Answer::Ghost(ghost) => self.put(": ").put(&ghost.text),
            Answer::Equal(term) => self.put(" = ").value(term),
        };
    }

    pub(super) fn region(&mut self, region: &Region) -> &mut Printer {
        let [count, length] = [&region.count, &region.length]
            .map(|name| name.as_ref().map_or(String::new(), |name| format!("({})", name.text)));
        self.put("region ").put(&region.name.text).put(&count).put(" = (").inside(&region.contents);
        self.put(if region.is_array { ") array" } else { ") ref" }).put(&length)
    }

    pub(super) fn frames(&mut self, frames: &[Frame]) -> &mut Printer {
        frames.iter().fold(self, |this, frame| this.put(" => ").frame(frame))
    }

    pub(super) fn frame(&mut self, frame: &Frame) -> &mut Printer {
        self.put("(").commas(&frame.entries, |this, (mention, type_)| {
            this.mention(mention);
            if let Some(type_) = type_ {
                this.put(": ").type_(type_);
            }
        });
        if let Some(fact) = &frame.fact {
            self.put(if frame.entries.is_empty() { "| " } else { " | " }).value(fact);
        }
        self.put(")")
    }

    pub(super) fn type_(&mut self, type_: &Type) -> &mut Printer {
        match &type_.kind {
            TypeKind::Hole(None) => self.put("_"),
            TypeKind::Hole(Some(share)) => self.put(&format!("_[{share}]")),
            TypeKind::Int => self.put("int"),
            TypeKind::Ref(contents, share) => self.type_(contents).put(" ref ").share(share),
            TypeKind::Array(element, index, share) => {
                let index = index.as_ref().map_or(String::new(), |index| format!("({})", index.text));
                self.type_(element).put(" array").put(&index).put(" ").share(share)
            }
            TypeKind::Named { name, shares, arguments } => {
                self.put(&name.text);
                if !shares.is_empty() {
                    self.put("[").commas(shares, |this, share| _ = this.share(share)).put("]");
                }
                match arguments.as_deref() {
                    None => self.put("(_)"),
                    Some([]) => self,
                    Some(arguments) => self.arguments(arguments),
                }
            }
            TypeKind::Refined(binder, inner, formula) => {
                self.put("{").put(&binder.text).put(": ").type_(inner).put(" | ").value(formula).put("}")
            }
            TypeKind::Ghost(inner, name) => self.type_(inner).put(" @").put(&name.text),
            TypeKind::Measured(inner, readings) => {
                self.type_(inner).put(" @(").commas(readings, Printer::reading).put(")")
            }
            TypeKind::Such(inner, fact) => self.put("(").inside(inner).put(" | ").value(fact).put(")"),
            TypeKind::Tuple(_) | TypeKind::Labelled(..) => self.put("(").inside(type_).put(")"),
        }
    }

    /// A type that has parentheses to itself.
    fn inside(&mut self, type_: &Type) -> &mut Printer {
        match &type_.kind {
            TypeKind::Tuple(parts) => self.components(parts, |this, part| _ = this.component(part)),
            _ => self.component(type_),
        }
    }

    fn component(&mut self, type_: &Type) -> &mut Printer {
        match &type_.kind {
            TypeKind::Labelled(label, inner) => self.put(&label.text).put(": ").type_(inner),
            _ => self.type_(type_),
        }
    }

    fn share(&mut self, share: &Share) -> &mut Printer {
        match share {
            Share::Exact(r) => self.put(&r.to_string()),
            Share::Parameter(name) => self.put(&name.text),
            Share::Known(_) => self.put("_"),
        }
    }
}
