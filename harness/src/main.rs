fn main() -> std::process::ExitCode {
    optbench::main(&[])
}
