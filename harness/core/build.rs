//! Records the versions that a run folder names.

use std::process::Command;

fn main() {
    let compiler =
        Command::new(std::env::var("RUSTC").unwrap_or("rustc".into())).arg("--version").output();
    let compiler = compiler.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
    println!("cargo::rustc-env=OPTBENCH_RUSTC={}", compiler.unwrap_or_default());

    let lock = std::fs::read_to_string("../../Cargo.lock").unwrap_or_default();
    for package in ["oxigraph", "spareval"] {
        let after_name = lock.split(&format!("name = \"{package}\"")).nth(1);
        let version = after_name.and_then(|rest| rest.split('"').nth(1)).unwrap_or("unknown");
        println!("cargo::rustc-env=OPTBENCH_{}={version}", package.to_uppercase());
    }
    println!("cargo::rerun-if-changed=../../Cargo.lock");
}
