//! Supplies libz3 from the official `z3-solver` wheel, unless a packager chose another Z3 by feature.
//!
//! The library is unpacked once into the user's data folder, not into the build folder, so that an
//! installed binary still finds it after the build is deleted.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_CFG_UNIX").is_none() {
        println!(
            "cargo::error=consort needs Linux or macOS, whichever Z3 it uses; on Windows, build it in WSL"
        );
        return;
    }
    #[cfg(all(feature = "z3-wheel", not(feature = "z3-vendored")))]
    if std::env::var_os("DOCS_RS").is_none()
        && let Err(reason) = wheel::link()
    {
        println!("cargo::error=cannot supply Z3: {reason}");
        println!("cargo::error=to link the system's Z3 instead, build with --no-default-features");
    }
}

#[cfg(all(feature = "z3-wheel", not(feature = "z3-vendored")))]
mod wheel {
    use sha2::{Digest, Sha256};
    use std::path::{Path, PathBuf};
    use std::process::Command;
    use std::{env, fs, io};

    type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

    const VERSION: &str = "5.4.1.0";

    /// Target OS and architecture, the wheel's platform tag, and the wheel's SHA-256.
    const WHEELS: [(&str, &str, &str, &str); 4] = [
        (
            "linux",
            "x86_64",
            "manylinux_2_27_x86_64",
            "e680ce083683abca5d07c3e55c2f620ff9a29cb91c548eeeea27ae29e8060522",
        ),
        (
            "linux",
            "aarch64",
            "manylinux_2_38_aarch64",
            "f056cb9714bb7c56ad7d25d86786b5a42c8a3c80e68b11f39af5f469b5366395",
        ),
        (
            "macos",
            "x86_64",
            "macosx_13_0_x86_64",
            "c9f20b69171ea0cf0d693b91bf6a13ec595a3aed107dd9d8c55e8e08b7125ebc",
        ),
        (
            "macos",
            "aarch64",
            "macosx_13_0_arm64",
            "9518a4cb03f49a38d4b1895b80910a12e0b0d144300472b95562426657396e01",
        ),
    ];

    pub fn link() -> Result<()> {
        let (os, arch) = (env::var("CARGO_CFG_TARGET_OS")?, env::var("CARGO_CFG_TARGET_ARCH")?);
        let libc = env::var("CARGO_CFG_TARGET_ENV")?;
        if os == "linux" && libc != "gnu" {
            return Err(format!("the wheels for Linux need glibc, and the target has {libc}").into());
        }
        let &(.., platform, hash) = WHEELS
            .iter()
            .find(|wheel| wheel.0 == os && wheel.1 == arch)
            .ok_or_else(|| format!("no wheel is known for {os} on {arch}"))?;
        let folder = data_folder()?.join(format!("z3-{VERSION}-{platform}"));
        // The loader splits a run path at `:` and expands `$`, and Cargo reads lines of UTF-8.
        let name =
            folder.to_str().filter(|name| !name.contains([':', '$', '\n', '\r'])).ok_or_else(|| {
                format!("{folder:?} cannot be a run path; set XDG_DATA_HOME to a folder with a plainer name")
            })?;
        if !folder.is_dir() {
            install(&folder, platform, hash)?;
        }
        prefer(&folder, if os == "macos" { "dylib" } else { "so" })?;
        let folder = name;
        println!("cargo::rerun-if-changed={folder}");
        println!("cargo::rustc-link-search=native={folder}");
        // `-Wl,` would split the folder at a comma.
        for argument in ["-Xlinker", "-rpath", "-Xlinker", folder] {
            println!("cargo::rustc-link-arg={argument}");
        }
        println!("cargo::rustc-env=CONSORT_Z3_FOLDER={folder}");
        // A dependent crate reads this as DEP_CONSORT_Z3_FOLDER, to set its own rpath.
        println!("cargo::metadata=z3_folder={folder}");
        Ok(())
    }

    /// z3-sys asks for `-lz3`, and for the folder of any Z3 that pkg-config knows, which a dependent crate may
    /// search first. Under a name of its own the wheel's library comes earlier, and supplies every symbol.
    fn prefer(folder: &Path, extension: &str) -> Result<()> {
        let out = env::var("OUT_DIR")?;
        let link = Path::new(&out).join(format!("libconsort_z3.{extension}"));
        let library = folder.join(format!("libz3.{extension}"));
        // An earlier build's link may lead to another data folder.
        _ = fs::remove_file(&link);
        #[cfg(unix)]
        std::os::unix::fs::symlink(library, link)?;
        #[cfg(not(unix))]
        fs::copy(library, link)?;
        println!("cargo::rustc-link-search=native={out}");
        println!("cargo::rustc-link-lib=dylib=consort_z3");
        Ok(())
    }

    fn data_folder() -> Result<PathBuf> {
        println!("cargo::rerun-if-env-changed=XDG_DATA_HOME");
        let chosen = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let data = chosen.or_else(|| Some(env::home_dir()?.join(".local/share")));
        Ok(data.ok_or("neither XDG_DATA_HOME nor a home folder is set")?.join("consort"))
    }

    fn install(folder: &Path, platform: &str, hash: &str) -> Result<()> {
        let parent = folder.parent().ok_or("the data folder has no parent")?;
        fs::create_dir_all(parent).map_err(|error| format!("cannot create {}: {error}", parent.display()))?;
        let scratch = tempfile::tempdir_in(parent)?;
        let bytes = download(scratch.path(), platform)?;
        let found = format!("{:x}", Sha256::digest(&bytes));
        if found != hash {
            return Err(format!("the wheel's SHA-256 is {found}, not {hash}").into());
        }
        let unpacked = scratch.path().join("unpacked");
        fs::create_dir(&unpacked)?;
        unpack(bytes, &unpacked)?;
        // A concurrent build may win the rename; its copy is as good.
        fs::rename(&unpacked, folder)
            .or_else(|error| if folder.is_dir() { Ok(()) } else { Err(error.into()) })
    }

    fn download(into: &Path, platform: &str) -> Result<Vec<u8>> {
        let output = Command::new("python3")
            .args(["-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"])
            .args(["--platform", platform, &format!("z3-solver=={VERSION}"), "--dest"])
            .arg(into)
            // These settings guard installations. Nothing is installed, and the hash is checked here.
            .envs(
                ["PIP_REQUIRE_VIRTUALENV", "PIP_REQUIRE_VENV", "PIP_REQUIRE_HASHES"].map(|name| (name, "0")),
            )
            .output()
            .map_err(|error| format!("cannot run `python3 -m pip`: {error}"))?;
        if !output.status.success() {
            return Err(format!(
                "pip failed: {}",
                String::from_utf8_lossy(&output.stderr).replace('\n', " ")
            )
            .into());
        }
        Ok(fs::read(into.join(format!("z3_solver-{VERSION}-py3-none-{platform}.whl")))?)
    }

    /// Takes the library, and the `z3` executable, which the tests use as an external solver.
    fn unpack(wheel: Vec<u8>, into: &Path) -> Result<()> {
        let mut archive = zip::ZipArchive::new(io::Cursor::new(wheel))?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let name = entry.name().rsplit('/').next().unwrap_or_default().to_owned();
            if name == "z3" || name.starts_with("libz3") && !name.ends_with(".dll") {
                let mut file = fs::File::create(into.join(&name))?;
                io::copy(&mut entry, &mut file)?;
                #[cfg(unix)]
                file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
            }
        }
        Ok(())
    }
}
