//! The documents that flags such as `--emit` ask for.

use super::{Files, Output, write_file};
use crate::report::Report;
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// Why the flags cannot be obeyed, if they cannot.
pub fn refusal(files: &Files, flags: &[(&str, &Option<PathBuf>)]) -> Option<Report> {
    let given = flags.iter().filter_map(|(flag, path)| Some((flag, path.as_ref()?))).collect_vec();
    let message = match given.iter().tuple_combinations().find(|(a, b)| a.1 == b.1) {
        _ if files.files.len() > 1 => {
            format!("`{}` writes one file, so it takes one program", given.first()?.0)
        }
        clash => clash.map(|(a, b)| format!("`{}` and `{}` name the same file", a.0, b.0))?,
    };
    Some(Report::error(None, &message))
}

/// Writes a document, or says what was not found for it.
pub fn emit(
    report: Report,
    path: &Path,
    text: Result<&str, &str>,
    files: &Files,
    output: &mut Output,
) -> Report {
    match text {
        Ok(text) if path.as_os_str() != "-" => match write_file(path, text.as_bytes(), &files.files) {
            Ok(()) => report,
            Err(message) => Report::error(report.file.as_deref(), &message),
        },
        Ok(text) if output.is_json() => report.field("text", text),
        Ok(text) => {
            output.document(text);
            report
        }
        Err(missing) => report
            .details(&format!("note: `{}` was not written, since no {missing} was found", path.display())),
    }
}
