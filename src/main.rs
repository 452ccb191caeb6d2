fn main() -> std::process::ExitCode {
    consort::command_line()
}
