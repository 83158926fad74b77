//! Options that remember how they were given, so that they can be passed on or recorded.

use std::ffi::OsString;
use std::ops::Deref;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

pub struct RecordedArgs<T> {
    parsed: T,
    /// Each long flag that was given is kept with its value, in the order of their definition.
    pub raw: Vec<(String, Option<OsString>)>,
}

impl<T> RecordedArgs<T> {
    /// Spells each option as `--flag=value`, which parses even if the value begins with a dash.
    pub fn to_args(&self) -> impl Iterator<Item = OsString> {
        self.raw.iter().map(|(flag, value)| {
            let mut arg = OsString::from(flag);
            arg.extend(value.iter().flat_map(|value| ["=".as_ref(), value.as_os_str()]));
            arg
        })
    }
}

impl<T> Deref for RecordedArgs<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.parsed
    }
}

impl<T: Args> FromArgMatches for RecordedArgs<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut raw = Vec::new();
        for argument in T::augment_args(Command::new("")).get_arguments() {
            let id = argument.get_id().as_str();
            let (Some(long), Some(ValueSource::CommandLine)) =
                (argument.get_long(), matches.value_source(id))
            else {
                continue;
            };
            for value in matches.get_raw(id).into_iter().flatten() {
                raw.push((
                    format!("--{long}"),
                    argument.get_action().takes_values().then(|| value.to_owned()),
                ));
            }
        }
        Ok(Self { parsed: T::from_arg_matches(matches)?, raw })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl<T: Args> Args for RecordedArgs<T> {
    fn augment_args(command: Command) -> Command {
        T::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        T::augment_args_for_update(command)
    }
}
