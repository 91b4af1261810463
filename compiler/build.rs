//! Builds the runtime as a static library for each target that the toolchain can build for, so
//! that the compiler can embed it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGETS: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];
/// Names a `rustc` for targets other than schc's own, where `rustup` cannot add them.
const CROSS_RUSTC: &str = "SCHC_CROSS_RUSTC";

fn main() {
    let path = |variable| PathBuf::from(env::var_os(variable).expect("Cargo sets this"));
    let (out, runtime) = (path("OUT_DIR"), path("DEP_SCHC_RUNTIME_ROOT"));
    let crates = [
        ("schc-abi", path("DEP_SCHC_ABI_ROOT")),
        ("schc-lexical", path("DEP_SCHC_LEXICAL_ROOT")),
        ("schc-runtime", runtime),
    ];
    println!("cargo::rerun-if-changed=scheme");
    println!("cargo::rerun-if-env-changed={CROSS_RUSTC}");
    for (_, root) in &crates {
        println!("cargo::rerun-if-changed={}", root.join("src").display());
    }
    let package = out.join("runtime");
    write_package(&package, &crates);
    for target in TARGETS {
        let is_own = env::var("TARGET").is_ok_and(|own| own == target);
        let rustc = env::var_os(CROSS_RUSTC)
            .filter(|_| !is_own)
            .map_or_else(|| path("RUSTC"), PathBuf::from);
        let library = out.join(format!("{target}.a"));
        // Linting never runs what it checks, so it need not wait for a runtime.
        if env::var_os("CLIPPY_ARGS").is_none() && (is_own || has_standard_library(&rustc, target))
        {
            std::fs::copy(build(&package, &rustc, target), &library)
                .expect("cannot copy the runtime");
            strip_debug_info(&library, target);
        } else {
            std::fs::write(library, []).expect("cannot write to OUT_DIR");
        }
    }
}

/// Writes a package whose only content is the runtime, with the profile that programs need.
fn write_package(package: &Path, crates: &[(&str, PathBuf)]) {
    let patches: String =
        crates.iter().map(|(name, root)| format!("{name} = {{ path = {root:?} }}\n")).collect();
    let manifest = format!(
        "[workspace]\n\
         [package]\nname = \"schc-static\"\nedition = \"2024\"\n\
         [lib]\npath = \"lib.rs\"\ncrate-type = [\"staticlib\"]\n\
         [dependencies]\nschc-runtime = {{ version = \"={}\", features = [\"entry\"] }}\n\
         [profile.release]\npanic = \"abort\"\nlto = true\ncodegen-units = 1\n\
         [patch.crates-io]\n{patches}",
        env!("CARGO_PKG_VERSION")
    );
    std::fs::create_dir_all(package).expect("cannot write to OUT_DIR");
    for (name, content) in
        [("Cargo.toml", manifest.as_str()), ("lib.rs", "extern crate schc_runtime;\n")]
    {
        // Rewriting an unchanged file would make Cargo build again.
        if std::fs::read_to_string(package.join(name)).ok().as_deref() != Some(content) {
            std::fs::write(package.join(name), content).expect("cannot write to OUT_DIR");
        }
    }
    // The outer build's versions are the tested ones, and are already downloaded.
    if let Some(lock) =
        ["Cargo.lock", "../Cargo.lock"].into_iter().find(|lock| Path::new(lock).exists())
    {
        std::fs::copy(lock, package.join("Cargo.lock")).expect("cannot copy the lock file");
    }
}

fn has_standard_library(rustc: &Path, target: &str) -> bool {
    let Ok(output) =
        Command::new(rustc).args(["--print", "target-libdir", "--target", target]).output()
    else {
        return false;
    };
    let folder = PathBuf::from(String::from_utf8_lossy(&output.stdout).trim_end());
    // Build again when a target is added.
    if let Some(targets) = folder.ancestors().nth(2).filter(|targets| targets.exists()) {
        println!("cargo::rerun-if-changed={}", targets.join("components").display());
    }
    folder.exists()
}

fn build(package: &Path, rustc: &Path, target: &str) -> PathBuf {
    let folder = package.join("target");
    let status = Command::new(env::var_os("CARGO").expect("Cargo sets this"))
        .current_dir(package)
        .args(["build", "--release", "--target", target, "--target-dir"])
        .arg(&folder)
        .env("RUSTC", rustc)
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()
        .expect("cannot run Cargo");
    assert!(status.success(), "cannot build the runtime for {target}");
    folder.join(target).join("release/libschc_static.a")
}

/// The standard library's debug information would triple the size of every program and slow every
/// link. Without `objcopy` it stays.
fn strip_debug_info(library: &Path, target: &str) {
    let for_target = format!("{}-objcopy", target.replace("-unknown", ""));
    let strips = |tool: &str| {
        let arguments = ["--strip-debug", "--enable-deterministic-archives"];
        Command::new(tool)
            .args(arguments)
            .arg(library)
            .output()
            .is_ok_and(|output| output.status.success())
    };
    let _ = strips(&for_target) || strips("objcopy");
}
