//! Reading programs, and writing results without harm to them.

use super::Output;
use crate::report::{Outcome, Report};
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source, limits};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Files {
    /// The programs. `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

impl Files {
    /// Prints for each file the report that `judge` makes of it, or why it cannot be read. It stops
    /// once nobody reads the reports.
    pub fn each(&self, output: &mut Output, mut judge: impl FnMut(&Source, &mut Output) -> Report) {
        for (index, path) in self.files.iter().enumerate() {
            if index > 0 && output.is_abandoned() {
                return output.cut_short();
            }
            let report = load(path).map_or_else(|report| *report, |source| judge(&source, output));
            output.report(&report);
        }
    }
}

pub fn load(path: &Path) -> Result<Source, Box<Report>> {
    Ok(Source::decode(path.to_string_lossy(), &read(path)?))
}

pub fn read(path: &Path) -> Result<Vec<u8>, Box<Report>> {
    let name = path.to_string_lossy();
    let refuse =
        |reason: &str| Box::new(Report::error(Some(&name), &format!("cannot read `{name}`: {reason}")));
    let reader: io::Result<Box<dyn Read>> = match &*name {
        "-" => Ok(Box::new(io::stdin().lock())),
        _ => File::open(path).map(|file| Box::new(file) as _),
    };
    let mut bytes = Vec::new();
    let read = reader.and_then(|reader| reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    match read {
        Err(error) => Err(refuse(&reason(&error))),
        Ok(size) if size > limits::FILE_BYTES => {
            Err(refuse(&format!("it is larger than {} MiB", limits::FILE_BYTES >> 20)))
        }
        Ok(_) => Ok(bytes),
    }
}

/// The report that `judge` makes of the program, or the `error` that `compile` finds.
pub fn compiled(
    source: &Source,
    compile: fn(&Source) -> Result<Program, Diagnostic>,
    judge: impl FnOnce(&Program) -> Report,
) -> Report {
    match compile(source) {
        Ok(program) => judge(&program),
        Err(diagnostic) => Report::located(source, Outcome::Error, &diagnostic),
    }
}

/// Writes the whole of `contents` or nothing, and never over one of the `sources`. The error is a message.
pub fn write_file(path: &Path, contents: &[u8], sources: &[PathBuf]) -> Result<(), String> {
    // The file that a link names is replaced, not the link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let written = match fs::metadata(&target) {
        _ if sources.iter().any(|source| is_source(source, &target)) => {
            Err(io::Error::other("it is the program's source"))
        }
        // A pipe or a device cannot be replaced.
        Ok(old) if !old.is_file() => fs::write(&target, contents),
        Ok(old) if old.permissions().readonly() => Err(io::ErrorKind::PermissionDenied.into()),
        old => replace(&target, contents, old.ok().map(|old| old.permissions())),
    };
    written.map_err(|error| format!("cannot write `{}`: {}", path.display(), reason(&error)))
}

fn is_source(source: &Path, target: &Path) -> bool {
    let source = if source == Path::new("-") { Path::new("/dev/stdin") } else { source };
    target.is_file() && fs::canonicalize(source).is_ok_and(|source| source == target)
}

fn replace(target: &Path, contents: &[u8], permissions: Option<fs::Permissions>) -> io::Result<()> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // A file made in the usual way has the usual permissions, where a temporary one is private.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    file.as_file_mut().write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(target).map(drop).map_err(|failure| failure.error)
}

/// The system's own words, without the error's number.
fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}
