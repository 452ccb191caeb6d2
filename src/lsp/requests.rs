//! The answer to each request about a document.

use super::capabilities::Client;
use super::document::Document;
use super::server::Refusal;
use crate::analysis::{self, Description, Names, Symbol, Token};
use crate::syntax::{self, Role, Span, Splices};
use itertools::Itertools;
use lsp_server::ErrorCode;
use lsp_types::{self as lsp, CompletionItemKind, Location, SemanticTokenType, SymbolKind};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

type Answer<T> = Result<T, Refusal>;
type Untyped = dyn Fn(&Document, Client, Value) -> Answer<Value>;

pub struct Handler {
    pub needs_types: bool,
    pub answer: Box<Untyped>,
}

pub fn handler(method: &str) -> Option<Handler> {
    Some(match method.strip_prefix("textDocument/")? {
        "hover" => typed(true, hover),
        "inlayHint" => typed(true, inlay_hints),
        "codeAction" => typed(true, code_actions),
        "definition" => typed(false, definition),
        "references" => typed(false, references),
        "prepareRename" => typed(false, prepare_rename),
        "rename" => typed(false, rename),
        "documentSymbol" => typed(false, symbols),
        "completion" => typed(false, completion),
        "semanticTokens/full" => typed(false, semantic_tokens),
        "formatting" => typed(false, formatting),
        _ => return None,
    })
}

fn typed<P: DeserializeOwned + 'static, R: Serialize + 'static>(
    needs_types: bool,
    answer: fn(&Document, Client, P) -> Answer<R>,
) -> Handler {
    let answer = move |document: &Document, client, params| {
        let params =
            serde_json::from_value(params).map_err(|it| (ErrorCode::InvalidParams, it.to_string()))?;
        Ok(serde_json::json!(answer(document, client, params)?))
    };
    Handler { needs_types, answer: Box::new(answer) }
}

fn failed(reason: String) -> Refusal {
    (ErrorCode::RequestFailed, reason)
}

impl Document {
    fn names(&self) -> Names<'_> {
        Names::new(&self.text.source)
    }

    fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.text.range(span))
    }

    fn edit(&self, client: Client, splices: &Splices) -> lsp::WorkspaceEdit {
        let (uri, edits) = (self.uri.clone(), self.text.edits(splices));
        if !client.has_versioned_edits {
            return lsp::WorkspaceEdit::new([(uri, edits)].into());
        }
        let edit = lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier::new(uri, self.version),
            edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
        };
        lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(vec![edit])),
            ..Default::default()
        }
    }
}

fn hover(document: &Document, _: Client, at: lsp::TextDocumentPositionParams) -> Answer<Option<lsp::Hover>> {
    let offset = document.text.offset(at.position);
    let described = document.findings.types.as_ref().and_then(|it| it.describe(&document.names(), offset));
    Ok(described.map(|(span, Description { declaration, remark, facts })| {
        let code = |text: &str| format!("```consort\n{text}\n```");
        let facts = (!facts.is_empty()).then(|| format!("Also known here:\n{}", code(&facts.join("\n"))));
        let value = [code(&declaration)].into_iter().chain(remark).chain(facts).join("\n\n");
        let contents =
            lsp::HoverContents::Markup(lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value });
        lsp::Hover { contents, range: Some(document.text.range(span)) }
    }))
}

fn inlay_hints(document: &Document, _: Client, params: lsp::InlayHintParams) -> Answer<Vec<lsp::InlayHint>> {
    let (shown, findings) = (document.text.span(params.range), &document.findings);
    let types = findings.hints.iter().map(|(at, text)| (*at, &**text, Some(lsp::InlayHintKind::TYPE)));
    let proved = findings.proved.iter().map(|span| (span.end, "✓", None));
    let hints = proved.chain(types).filter(|(at, ..)| (shown.start..=shown.end).contains(at));
    let hints = hints.sorted_by_key(|(at, ..)| *at).map(|(at, text, kind)| lsp::InlayHint {
        position: document.text.position(at),
        label: text.trim().to_owned().into(),
        kind,
        tooltip: kind.is_none().then(|| "Proved: no run fails here.".to_owned().into()),
        padding_left: Some(text.starts_with(' ')),
        padding_right: Some(text.ends_with(' ')),
        text_edits: None,
        data: None,
    });
    Ok(hints.collect())
}

/// The annotations are a proof only together, so one action writes them all.
fn code_actions(
    document: &Document,
    client: Client,
    params: lsp::CodeActionParams,
) -> Answer<Vec<lsp::CodeAction>> {
    let (kind, inferred) = (lsp::CodeActionKind::REFACTOR_REWRITE, &document.findings.inferred);
    let is_wanted =
        params.context.only.is_none_or(|only| only.iter().any(|it| kind.as_str().starts_with(it.as_str())));
    Ok(Vec::from_iter((is_wanted && !inferred.0.is_empty()).then(|| lsp::CodeAction {
        title: "Write the inferred annotations".into(),
        kind: Some(kind),
        edit: Some(document.edit(client, inferred)),
        ..Default::default()
    })))
}

fn definition(
    document: &Document,
    _: Client,
    at: lsp::TextDocumentPositionParams,
) -> Answer<Option<Location>> {
    Ok(document.names().at(document.text.offset(at.position)).map(|(_, it)| document.location(it.declared)))
}

fn references(document: &Document, _: Client, params: lsp::ReferenceParams) -> Answer<Vec<Location>> {
    let (names, offset) = (document.names(), document.text.offset(params.text_document_position.position));
    let left_out =
        names.at(offset).map(|(_, it)| it.declared).filter(|_| !params.context.include_declaration);
    let spans = names.references(offset).into_iter().filter(|span| Some(*span) != left_out);
    Ok(spans.map(|span| document.location(span)).collect())
}

fn prepare_rename(document: &Document, _: Client, at: lsp::TextDocumentPositionParams) -> Answer<lsp::Range> {
    let span = analysis::renamable(&document.names(), document.text.offset(at.position)).map_err(failed)?;
    Ok(document.text.range(span))
}

fn rename(document: &Document, client: Client, params: lsp::RenameParams) -> Answer<lsp::WorkspaceEdit> {
    let offset = document.text.offset(params.text_document_position.position);
    Ok(document.edit(client, &analysis::rename(&document.names(), offset, &params.new_name).map_err(failed)?))
}

fn symbols(document: &Document, _: Client, _: Value) -> Answer<Vec<lsp::DocumentSymbol>> {
    Ok(document.names().symbols().iter().map(|it| symbol(document, it)).collect())
}

#[expect(deprecated, reason = "the struct has a deprecated field, and no default")]
fn symbol(document: &Document, Symbol { name, extent, role, members }: &Symbol) -> lsp::DocumentSymbol {
    lsp::DocumentSymbol {
        name: document.text.source.slice(*name).into(),
        kind: kinds(*role).0,
        range: document.text.range(*extent),
        selection_range: document.text.range(*name),
        children: Some(members.iter().map(|member| symbol(document, member)).collect()),
        detail: None,
        tags: None,
        deprecated: None,
    }
}

fn completion(
    document: &Document,
    _: Client,
    at: lsp::TextDocumentPositionParams,
) -> Answer<Vec<lsp::CompletionItem>> {
    let candidates = analysis::completions(&document.text.source, document.text.offset(at.position));
    let items = candidates.into_iter().enumerate().map(|(rank, (label, role))| lsp::CompletionItem {
        label,
        kind: Some(role.map_or(CompletionItemKind::KEYWORD, |role| kinds(role).1)),
        sort_text: Some(format!("{rank:07}")),
        ..Default::default()
    });
    Ok(items.collect())
}

/// A text that does not parse is left alone. Its diagnostic says why, so a format on saving need not complain.
fn formatting(document: &Document, _: Client, _: Value) -> Answer<Option<Vec<lsp::TextEdit>>> {
    let text = document.text.source.text();
    Ok(syntax::format(&document.text.source, syntax::WIDTH).ok().map(|new| {
        document.text.edits(&Splices(Vec::from_iter((new != text).then(|| (Span::from(0..text.len()), new)))))
    }))
}

pub const TOKEN_TYPES: [SemanticTokenType; 9] = [
    SemanticTokenType::FUNCTION,
    SemanticTokenType::TYPE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::TYPE_PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::NUMBER,
    SemanticTokenType::COMMENT,
];

fn kinds(role: Role) -> (SymbolKind, CompletionItemKind, SemanticTokenType) {
    match role {
        Role::Function | Role::Measure => {
            (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION, SemanticTokenType::FUNCTION)
        }
        Role::Type => (SymbolKind::STRUCT, CompletionItemKind::STRUCT, SemanticTokenType::TYPE),
        Role::Table => (SymbolKind::FIELD, CompletionItemKind::FIELD, SemanticTokenType::PROPERTY),
        Role::Parameter => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE, SemanticTokenType::PARAMETER),
        Role::Variable => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE, SemanticTokenType::VARIABLE),
        Role::Ghost | Role::Ownership => (
            SymbolKind::TYPE_PARAMETER,
            CompletionItemKind::TYPE_PARAMETER,
            SemanticTokenType::TYPE_PARAMETER,
        ),
    }
}

fn semantic_tokens(document: &Document, _: Client, _: Value) -> Answer<lsp::SemanticTokens> {
    let mut previous = lsp::Position::default();
    let data = analysis::tokens(&document.names()).into_iter().map(|(span, token)| {
        let lsp::Range { start, end } = document.text.range(span);
        let before = std::mem::replace(&mut previous, start);
        let kind = match token {
            Token::Name { role, .. } => kinds(role).2,
            Token::Keyword => SemanticTokenType::KEYWORD,
            Token::Number => SemanticTokenType::NUMBER,
            Token::Comment => SemanticTokenType::COMMENT,
        };
        lsp::SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: TOKEN_TYPES.iter().take_while(|other| **other != kind).count() as u32,
            token_modifiers_bitset: matches!(token, Token::Name { is_declaration: true, .. }).into(),
        }
    });
    Ok(lsp::SemanticTokens { result_id: None, data: data.collect() })
}
