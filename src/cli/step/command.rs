//! What can be typed at the prompt.

pub const HELP: &str = "  step [N], s      take one step of the machine, or N
  back [N]         undo one step, or N
  next [N], n      run to the next line, over calls
  finish           run until this call returns
  continue, c      run to a breakpoint or the end
  restart          go back to the start
  forget           ask again for the inputs after this point
  break [LINE], b  stop at a line, or list the breakpoints
  delete [LINE]    remove one breakpoint, or all
  print X, p       show H (heap), R (registers), F (stack), G (types, Γ), a variable, or an address such as #0
  list, l          show the source around here
  help, quit, q";

const NAMES: [&str; 13] = [
    "step", "back", "next", "finish", "continue", "restart", "forget", "break", "delete", "print", "list",
    "help", "quit",
];

#[derive(Clone)]
pub enum Command {
    Step(u64),
    Back(u64),
    Next(u64),
    Finish,
    Continue,
    Restart,
    Forget,
    Break(Option<usize>),
    Delete(Option<usize>),
    Print(String),
    List,
    Help,
    Quit,
}

impl Command {
    /// `line` is not blank.
    pub fn parse(line: &str) -> Result<Command, String> {
        let (word, argument) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let number = || match argument {
            "" => Ok(None),
            _ => argument
                .parse::<usize>()
                .map(Some)
                .map_err(|_| format!("`{word}` takes a number, not `{argument}`")),
        };
        let count = || number().map(|count| count.unwrap_or(1) as u64);
        let alone = |command| {
            if argument.is_empty() { Ok(command) } else { Err(format!("`{word}` takes no argument")) }
        };
        match word {
            "step" | "s" => count().map(Command::Step),
            "back" => count().map(Command::Back),
            "next" | "n" => count().map(Command::Next),
            "finish" => alone(Command::Finish),
            "continue" | "c" | "run" => alone(Command::Continue),
            "restart" => alone(Command::Restart),
            "forget" => alone(Command::Forget),
            "break" | "b" => number().map(Command::Break),
            "delete" => number().map(Command::Delete),
            "print" | "p" if argument.is_empty() => {
                Err("`print` takes H, R, F, G, a variable or an address".into())
            }
            "print" | "p" => Ok(Command::Print(argument.into())),
            "backtrace" | "bt" | "where" => alone(Command::Print("F".into())),
            "list" | "l" => alone(Command::List),
            "help" | "h" | "?" => Ok(Command::Help),
            "quit" | "q" | "exit" => alone(Command::Quit),
            _ => Err(match NAMES.iter().find(|name| strsim::osa_distance(name, word) <= 1) {
                Some(name) => format!("there is no command `{word}`; did you mean `{name}`?"),
                None => format!("there is no command `{word}`; `help` lists them"),
            }),
        }
    }

    /// Whether an empty line at the terminal does it again.
    pub fn repeats(&self) -> bool {
        matches!(self, Command::Step(_) | Command::Back(_) | Command::Next(_) | Command::Continue)
    }
}
