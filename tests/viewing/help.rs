use super::consort;

fn commands() -> Vec<String> {
    let help = consort(&["--help"], "").out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let names: Vec<_> = names.map(str::to_owned).collect();
    assert!(names.len() >= 5, "{help}");
    names
}

#[test]
fn each_command_has_examples_whose_flags_exist() {
    for command in commands() {
        let help = consort(&[&command, "--help"], "").out;
        let (usage, examples) =
            help.split_once("Examples:").unwrap_or_else(|| panic!("{command} has no examples"));
        assert!(examples.contains(&format!("consort {command}")));
        let own = examples.lines().filter(|line| line.contains(&format!("consort {command}")));
        for flag in own.flat_map(|line| line.split([' ', '='])).filter(|word| word.starts_with("--")) {
            assert!(usage.contains(flag), "{command} {flag}");
        }
    }
}

#[test]
fn completions_know_every_command() {
    let commands = commands();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = consort(&["completions", shell], "").out;
        assert!(
            commands.iter().all(|command| script.contains(command)) && script.contains("derivation"),
            "{shell}"
        );
    }
    assert_eq!(consort(&["completions", "csh"], "").status, 2);
}
