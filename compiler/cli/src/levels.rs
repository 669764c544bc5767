//! `--allow` and `--deny`.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use sparrow_advice::codes::Code;
use sparrow_advice::{ALL_WARNINGS, Level, Levels};
use sparrow_project::Project;
use sparrow_sema::Compilation;
use sparrow_syntax::Diagnostic;

const FLAGS: [(Level, &str); 2] = [
    (Level::Allow, "Do not report the warnings with this code; `warnings` means all"),
    (Level::Deny, "Make the warnings with this code errors; `warnings` means all"),
];

/// Not derived, since the order of the two flags counts.
pub struct LevelArgs(pub Levels);

impl LevelArgs {
    pub fn add_those_of(&mut self, project: &Project) {
        self.0 = self.0.over(&project.levels);
    }

    /// The diagnostics of `compilation` at these levels.
    pub fn diagnostics(&self, compilation: &Compilation) -> Vec<Diagnostic> {
        compilation.diagnostics().iter().filter_map(|diagnostic| self.0.apply(diagnostic)).collect()
    }
}

fn parse_code(word: &str) -> Result<&'static str, String> {
    if word == ALL_WARNINGS {
        return Ok(ALL_WARNINGS);
    }
    let hint = "give the code in a warning's brackets, or `warnings` for all";
    Code::of_warning(word).map(|code| code.name).map_err(|wrong| wrong.with_hint(hint))
}

impl Args for LevelArgs {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(level, help)| {
            let flag = Arg::new(level.name()).long(level.name()).help(help).help_heading("Diagnostics");
            flag.value_name("CODE").action(ArgAction::Append).value_delimiter(',').value_parser(parse_code)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut arguments = Self(Levels::default());
        arguments.update_from_arg_matches(matches).map(|()| arguments)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut settings = Vec::new();
        for (level, _) in FLAGS {
            let positions = matches.indices_of(level.name()).into_iter().flatten();
            let codes = matches.get_many::<&'static str>(level.name()).into_iter().flatten();
            settings.extend(positions.zip(codes).map(|(position, &code)| (position, code, level)));
        }
        settings.sort_by_key(|setting| setting.0);
        settings.into_iter().for_each(|(_, code, level)| self.0.set(code, level));
        Ok(())
    }
}
