//! Rebuilds when a file that `include_dir!` embeds is added, changed or removed.

fn main() {
    println!("cargo::rerun-if-changed=queries");
    println!("cargo::rerun-if-changed=templates");
    println!("cargo::rerun-if-changed=suites");
    println!("cargo::rerun-if-changed=papers");
}
