//! The `raytrace` program.

fn main() -> std::process::ExitCode {
    raytrace::run_command_line()
}
