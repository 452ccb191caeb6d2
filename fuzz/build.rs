//! A crate's rpath does not pass on to its dependents, so the targets are told here where libz3 is.

fn main() {
    if let Ok(folder) = std::env::var("DEP_CONSORT_Z3_FOLDER") {
        for argument in ["-Xlinker", "-rpath", "-Xlinker", &folder] {
            println!("cargo::rustc-link-arg={argument}");
        }
    }
}
