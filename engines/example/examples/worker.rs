//! All that a crate outside this repository needs to be a `command:` engine.

fn main() -> std::io::Result<()> {
    optbench_external::serve(optbench_example::ENTRY)
}
