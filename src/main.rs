fn main() -> std::process::ExitCode {
    mrbc::command_line()
}
