//! Runs `consort verify` on every program under a folder, and prints each verdict with the whole process's time.
//!
//! `cargo bench --bench verdicts -- FOLDER [FLAGS]`. The flags go to `verify`, and the default folder is `examples`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs, io};

/// A quick program is run this many times, and its median counts.
const REPEATS: usize = 5;

fn programs(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            programs(&entry.path(), found)?;
        } else if entry.file_name().to_string_lossy().ends_with("imp") {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// The outcome, and the seconds that it took.
fn verify(program: &Path, flags: &[String]) -> io::Result<(String, f64)> {
    let (mut outcome, mut times) = (String::new(), Vec::new());
    while times.len() < REPEATS && times.iter().sum::<f64>() < 1.0 {
        let start = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_consort"))
            .args(["verify", "--json"])
            .args(flags)
            .arg(program)
            .output()?;
        times.push(start.elapsed().as_secs_f64());
        outcome = serde_json::from_slice::<serde_json::Value>(&output.stdout)?["outcome"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
    }
    times.sort_by(f64::total_cmp);
    Ok((outcome, times[times.len() / 2]))
}

fn table(folder: &Path, flags: &[String]) -> io::Result<()> {
    let (mut found, mut times) = (Vec::new(), Vec::new());
    programs(folder, &mut found)?;
    found.sort();
    for program in &found {
        let (outcome, seconds) = verify(program, flags)?;
        println!("{:>10.1} ms  {outcome:<10} {}", seconds * 1e3, program.display());
        times.push(seconds);
    }
    if times.is_empty() {
        return Err(io::Error::other("it holds no `.imp` file"));
    }
    let mean = (times.iter().map(|seconds| seconds.ln()).sum::<f64>() / times.len() as f64).exp();
    println!(
        "{} programs, {:.2} s in all, {:.1} ms by geometric mean",
        times.len(),
        times.iter().sum::<f64>(),
        mean * 1e3
    );
    Ok(())
}

fn main() -> ExitCode {
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    let folder = arguments.next().unwrap_or_else(|| "examples".into());
    match table(Path::new(&folder), &arguments.collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("cannot measure `{folder}`: {error}");
            ExitCode::FAILURE
        }
    }
}
