//! Arbitrary text in a form that pdfLaTeX, XeLaTeX and LuaLaTeX all accept.

/// Text in a typewriter font, which may break at spaces and inside very long words.
pub(super) fn code(text: &str) -> String {
    format!("\\texttt{{{}}}", escape(text))
}

/// The result is ASCII, and holds no command but those written here.
pub(super) fn escape(text: &str) -> String {
    const LONGEST_WORD: usize = 30;
    let (mut escaped, mut word) = (String::new(), 0);
    for character in text.chars() {
        word = if character == ' ' { 0 } else { word + 1 };
        if word > LONGEST_WORD {
            escaped += "\\allowbreak{}";
        }
        match (character, symbol(character)) {
            (_, Some(symbol)) => escaped += &format!("\\ensuremath{{{symbol}}}"),
            ('₀'..='₉', _) => escaped += &format!("\\textsubscript{{{}}}", character as u32 - '₀' as u32),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => escaped.extend(['\\', character]),
            ('\\', _) => escaped += "\\textbackslash{}",
            ('^', _) => escaped += "\\textasciicircum{}",
            ('~', _) => escaped += "\\textasciitilde{}",
            ('…', _) => escaped += "\\ldots{}",
            // These would form ligatures, or an optional argument after `\\`.
            ('-' | '<' | '>' | ',' | '`' | '\'' | '[' | ']', _) => escaped.extend(['{', character, '}']),
            (' '..='~', _) => escaped.push(character),
            _ => escaped += &format!("{{\\scriptsize U+{:04X}}}", character as u32),
        }
    }
    escaped
}

fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        'Γ' => "\\Gamma",
        'Θ' => "\\Theta",
        'ν' => "\\nu",
        'σ' => "\\sigma",
        'τ' => "\\tau",
        'φ' => "\\varphi",
        '⊆' => "\\subseteq",
        '∈' => "\\in",
        '′' => "{}'",
        '‹' | '⟨' => "\\langle",
        '›' | '⟩' => "\\rangle",
        '⋆' => "\\star",
        '•' => "\\bullet",
        '∧' => "\\wedge",
        '∨' => "\\vee",
        '¬' => "\\neg",
        '⊤' => "\\top",
        '⊥' => "\\bot",
        '≤' => "\\leq",
        '≥' => "\\geq",
        '≠' => "\\neq",
        '⊢' => "\\vdash",
        '⊨' => "\\models",
        '→' => "\\to",
        '⇒' => "\\Rightarrow",
        '⟹' => "\\Longrightarrow",
        _ => return None,
    })
}
