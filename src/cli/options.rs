//! Flags that several commands share.

use std::path::Path;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueHint};

use crate::error::{Error, Result};
use crate::policy::external;
use crate::policy::settings::Program;
use crate::scenario::spec::PolicyName;
use crate::scenario::yaml::{Node, Origin};
use crate::scenario::{Document, Networks, Scenario};

#[derive(Args)]
pub(super) struct Overrides {
    /// Override a key of the scenario; a list item is KEY.0, and the value null removes a key
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    assignments: Vec<String>,
}

impl Overrides {
    pub(super) fn load(&self, path: &Path) -> Result<Document> {
        self.apply(Document::load(path)?)
    }

    pub(super) fn apply(&self, document: Document) -> Result<Document> {
        self.assignments
            .iter()
            .try_fold(document, |document, assignment| document.assign(assignment))
    }
}

/// Sets each key whose flag was given. The scenario then checks the value like any other.
pub(super) fn set_flags(
    mut document: Document,
    flags: &[(&str, &str, &Option<String>)],
) -> Result<Document> {
    for (flag, key, value) in flags {
        if let Some(value) = value {
            document =
                document.set(key, Node::literal(value, Origin::flag(format!("{flag} {value}"))))?;
        }
    }
    Ok(document)
}

/// The flags of a run's length and randomness.
#[derive(Args)]
pub(super) struct Length {
    /// Seed the requests with N
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Count N requests after the warm-up; for `run` also `unlimited`, until Ctrl-C
    #[arg(long, value_name = "N")]
    requests: Option<String>,
    /// The width of the time series' windows, in simulated time
    #[arg(long, value_name = "TIME")]
    window: Option<String>,
    /// Count the rejections for which a feasible route existed
    #[arg(long)]
    pub(super) audit: bool,
}

impl Length {
    pub(super) fn apply(&self, document: Document) -> Result<Document> {
        let flags = [
            ("--seed", "seed", &self.seed),
            ("--requests", "run.requests", &self.requests),
            ("--window", "run.window", &self.window),
        ];
        set_flags(document, &flags)
    }
}

/// A number of seconds, or one with the unit ms, s, m or h, or `forever`.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    let (number, unit) = units
        .into_iter()
        .find_map(|(name, size)| Some((text.strip_suffix(name)?, size)))
        .unwrap_or((text, 1.0));
    let seconds = number
        .parse::<f64>()
        .ok()
        .and_then(|number| Duration::try_from_secs_f64(number * unit).ok());
    seconds
        .or((text == "forever").then_some(Duration::MAX))
        .ok_or("write seconds, or a time such as 30s or 5m, or `forever`")
}

#[derive(Args)]
pub(super) struct External {
    /// The program of an `external` policy, with its arguments; no shell reads it
    #[arg(long = "external", value_name = "COMMAND", value_hint = ValueHint::CommandString)]
    commands: Vec<String>,
    /// How long that program may take over one request, and to exit at the end
    #[arg(long = "external-timeout", value_name = "SECONDS", default_value = "10", value_parser = duration)]
    timeout: Duration,
}

/// Splits a command as a shell would, but keeps the backslashes of a Windows path. On Windows a
/// backslash escapes only a double quote; elsewhere, anything but a letter, a digit, `.` and `_`.
fn split_command(command: &str, on_windows: bool) -> Option<Vec<String>> {
    let escapes = |&next: &char| match on_windows {
        true => next == '"',
        false => !next.is_alphanumeric() && !"._".contains(next),
    };
    let (mut for_shell, mut quote, mut chars) = (String::new(), None, command.chars().peekable());
    while let Some(c) = chars.next() {
        for_shell.push(c);
        match (c, quote) {
            ('\\', None | Some('"')) => for_shell.push(chars.next_if(escapes).unwrap_or('\\')),
            ('"' | '\'', None) => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
    }
    shlex::split(&for_shell)
}

impl External {
    pub(super) fn programs(&self) -> Result<Vec<Program>> {
        let program = |command: &String| match split_command(command, cfg!(windows)).as_deref() {
            Some([path, arguments @ ..]) => Ok(Program {
                path: path.clone(),
                arguments: arguments.to_vec(),
                timeout: self.timeout,
            }),
            _ => Err(Error::input(format!(
                "--external {command}: name a program, and close every quote"
            ))),
        };
        self.commands.iter().map(program).collect()
    }
}

/// The flags that choose the one policy of `run` and `solve`.
#[derive(Args)]
pub(super) struct PolicyChoice {
    /// Use this policy in place of the scenario's
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(PolicyName::all()))]
    policy: Option<String>,
    /// The accuracy of fptas, above 0 and at most 1
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    epsilon: Option<String>,
    #[command(flatten)]
    external: External,
}

impl PolicyChoice {
    pub(super) fn resolve(&self, mut document: Document) -> Result<Scenario> {
        let mut programs = self.external.programs()?;
        // Giving a program implies the policy `external`.
        let name = self.policy.as_deref().or((!programs.is_empty()).then_some("external"));
        if let Some(name) =
            name.filter(|&name| document.policy_name().map(PolicyName::as_str) != Some(name))
        {
            document = document.with_policy(
                &Node::literal(name, Origin::flag(format!("--policy {name}"))),
                true,
            )?;
        }
        let document = set_flags(document, &[("--epsilon", "policy.epsilon", &self.epsilon)])?;
        let mut scenario = Scenario::resolve(document, &Networks::default())?;
        if scenario.settings.is(&external::KIND) {
            scenario.settings.program = programs.pop();
        }
        if !programs.is_empty() {
            return Err(Error::input(
                "--external goes once, with the policy `external`; remove one of the flags",
            ));
        }
        Ok(scenario)
    }
}

#[cfg(test)]
mod tests {
    use super::split_command;

    #[test]
    fn a_windows_path_keeps_its_backslashes() {
        for (command, words) in [
            (r"C:\tools\python.exe policy.py", [r"C:\tools\python.exe", "policy.py"]),
            (r"..\.venv\Scripts\python _a\_b\1.py", [r"..\.venv\Scripts\python", r"_a\_b\1.py"]),
            (r#""C:\Program Files\py.exe" 'D:\a b'"#, [r"C:\Program Files\py.exe", r"D:\a b"]),
        ] {
            for on_windows in [false, true] {
                assert_eq!(split_command(command, on_windows).unwrap(), words);
            }
        }
        let words = split_command(r"\\server\$share\p.exe C:\out\ -v", true).unwrap();
        assert_eq!(words, [r"\\server\$share\p.exe", r"C:\out\", "-v"]);
    }

    #[test]
    fn a_shell_s_quotes_and_escapes_still_work() {
        let command = r#"my\ policy it\'s \"a\" "b \"c\" \\ \n 'd" 'e\n\' f\\g \$h\(\)"#;
        let words = ["my policy", "it's", r#""a""#, r#"b "c" \ \n 'd"#, r"e\n\", r"f\g", "$h()"];
        assert_eq!(split_command(command, false).unwrap(), words);
        assert_eq!(split_command("python 'open", false), None);
    }
}
