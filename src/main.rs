fn main() {
    consort::command_line()
}
