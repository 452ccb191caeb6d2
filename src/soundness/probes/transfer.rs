//! The rules by which a value goes from one type to another.
//!
//! The value enters a function, so that the kernel compares types and does not see the value. The caller keeps
//! the ownership that it does not hand over, so that a claim to more exceeds 1.

use super::Probe;

/// The value of `x1` and of `x2`, which every type may mention. The kernel can prove them equal.
pub const PARAMETER: i64 = 2;
pub const PARAMETERS: &str = "x1: int, x2: {v: int | v >= x1 && v <= x1}";

/// An expression, and the type of its shape that says and owns nothing.
pub struct Subject {
    pub value: String,
    pub top: String,
}

impl Probe<'_> {
    /// Binds `x1` and `x2`, and then `p1` to the value.
    pub(super) fn start_main(&mut self, value: &str) {
        self.write(format!("let x1 = {PARAMETER} in\nlet x2 = {PARAMETER} in\nlet p1 = {value} in"));
    }

    /// `found ≤ needed`
    pub(super) fn transfer(&mut self, Subject { value, top }: Subject, found: &str, needed: &str) {
        let spent = format!("=> (p1: {top})");
        let (output, body) = match self.choices.below(10) {
            0 | 1 => (format!("=> (p1: {needed})"), "0".into()),
            2 => (format!("-> {needed} {spent}"), "p1".into()),
            3 => (spent, format!("() => (p1: {needed});")),
            4 => (spent, format!("let p2: {needed} = p1 in\n0")),
            5 => (spent, format!("if _ then 0 else 0 => (p1: {needed});")),
            6 => (spent, format!("let p2 = mkref p1 in\nlet p3: {needed} = *p2 in\n0")),
            7 => (spent, format!("let t2 = (x1, p1) in\nlet (x3, p3): (int, {needed}) = t2 in\n0")),
            _ => {
                self.function(&format!("f2(p1: {needed}, {PARAMETERS}) {spent}"), "0");
                (spent, "let x3 = f2(p1, x1, x2) in\n0".into())
            }
        };
        self.function(&format!("f1(p1: {found}, {PARAMETERS}) {output}"), &body);
        self.start_main(&value);
        self.write("let y1 = f1(p1, x1, x2) in\n0");
    }

    /// T-Sub to a type with holes, and nothing else.
    pub(super) fn restate(&mut self, Subject { value, top }: Subject, found: &str, holes: &str) {
        self.function(
            &format!("f1(p1: {found}, {PARAMETERS}) => (p1: {top})"),
            &format!("() => (p1: {holes});"),
        );
        self.start_main(&value);
        self.write("f1(p1, x1, x2);");
    }

    /// `found₁ + found₂ ≤ needed₁ + needed₂`
    pub(super) fn shuffle(
        &mut self,
        Subject { value, top }: Subject,
        found: [String; 2],
        needed: [String; 2],
    ) {
        let pair = |[first, second]: &[String; 2]| format!("p1: {first}, p2: {second}");
        let header = format!("f1({}, {PARAMETERS}) => (p1: {top}, p2: {top})", pair(&found));
        let sides = self.choices.among(["p1 = p2", "p2 = p1"]);
        self.function(&header, &format!("alias({sides}) => ({});", pair(&needed)));
        self.start_main(&value);
        self.write("f1(p1, p1, x1, x2);");
    }

    pub(super) fn function(&mut self, header: &str, body: &str) {
        self.write(format!("{header} {{\n  {}\n}}", body.replace('\n', "\n  ")));
    }
}
