//! What the client and the server agree on.

use super::requests::TOKEN_TYPES;
use super::text::Encoding;
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, HoverProviderCapability, InitializeResult, OneOf,
    PositionEncodingKind, RenameOptions, SemanticTokenModifier, SemanticTokensFullOptions,
    SemanticTokensLegend, SemanticTokensOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
};
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Client {
    pub encoding: Encoding,
    pub refreshes_hints: bool,
    /// Whether an edit can name the version that it is for.
    pub has_versioned_edits: bool,
}

/// Only what matters is read of the `parameters`, so that no odd capability fails the start.
pub fn negotiate(parameters: &Value) -> (Client, InitializeResult) {
    let capability = |path| parameters["capabilities"].pointer(path).unwrap_or(&Value::Null);
    let known = |name: &Value| match name.as_str()? {
        "utf-8" => Some((Encoding::Utf8, PositionEncodingKind::UTF8)),
        "utf-16" => Some((Encoding::Utf16, PositionEncodingKind::UTF16)),
        "utf-32" => Some((Encoding::Utf32, PositionEncodingKind::UTF32)),
        _ => None,
    };
    let mut offered = capability("/general/positionEncodings").as_array().into_iter().flatten();
    let (encoding, name) = offered.find_map(known).unwrap_or((Encoding::Utf16, PositionEncodingKind::UTF16));
    let client = Client {
        encoding,
        refreshes_hints: capability("/workspace/inlayHint/refreshSupport") == true,
        has_versioned_edits: capability("/workspace/workspaceEdit/documentChanges") == true,
    };
    let legend = SemanticTokensLegend {
        token_types: TOKEN_TYPES.into(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    };
    let full = Some(SemanticTokensFullOptions::Bool(true));
    let rename =
        RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let capabilities = ServerCapabilities {
        position_encoding: Some(name),
        // With the whole text in each change, a message that is lost does no lasting harm.
        text_document_sync: Some(TextDocumentSyncKind::FULL.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions::default()),
        semantic_tokens_provider: Some(SemanticTokensOptions { legend, full, ..Default::default() }.into()),
        ..Default::default()
    };
    let about = ServerInfo { name: "consort".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    (client, InitializeResult { capabilities, server_info: Some(about) })
}
