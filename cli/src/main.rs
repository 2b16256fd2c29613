//! The command `llnsim`.

fn main() -> std::process::ExitCode {
    llnsim::main()
}
