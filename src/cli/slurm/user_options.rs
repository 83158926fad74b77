//! Finds among the user's `--sbatch` options those that cannot simply be passed to every job.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

/// An option of sbatch that takes a value.
#[derive(Clone, Copy)]
struct Flag {
    short: &'static str,
    long: &'static str,
    /// sbatch also takes any start of the long name that is at least this long.
    min_length: usize,
}

const ARRAY: Flag = Flag { short: "-a", long: "--array", min_length: 4 };
const CHDIR: Flag = Flag { short: "-D", long: "--chdir", min_length: 4 };
const ERROR: Flag = Flag { short: "-e", long: "--error", min_length: 4 };
const INPUT: Flag = Flag { short: "-i", long: "--input", min_length: 5 };
const OUTPUT: Flag = Flag { short: "-o", long: "--output", min_length: 4 };

/// sbatch reads this variable as `--array`.
pub const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

#[derive(Default)]
pub struct UserOptions {
    /// These are all but `--array`.
    pub for_every_job: Vec<OsString>,
    /// This is the value of `--array`, of which only a throttle such as `%5` can be followed.
    pub array: Option<String>,
    pub chdir: Option<PathBuf>,
    /// These are the patterns for the names of a job's standard streams.
    pub output: Option<PathBuf>,
    pub error: Option<PathBuf>,
    pub input: Option<PathBuf>,
}

impl UserOptions {
    pub fn new(words: &[OsString]) -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let mut options = Self {
            array: env::var(ARRAY_VARIABLE).ok(),
            output: variable("SBATCH_OUTPUT"),
            error: variable("SBATCH_ERROR"),
            input: variable("SBATCH_INPUT"),
            ..Self::default()
        };
        let mut rest = words;
        while !rest.is_empty() {
            if let Some((value, length)) = ARRAY.value(rest) {
                (options.array, rest) = (Some(value), &rest[length..]);
                continue;
            }
            let Self { chdir, output, error, input, .. } = &mut options;
            let mut length = 1;
            for (flag, path) in [(CHDIR, chdir), (OUTPUT, output), (ERROR, error), (INPUT, input)] {
                if let Some((value, words)) = flag.value(rest) {
                    (*path, length) = (Some(value.into()), words);
                }
            }
            options.for_every_job.extend_from_slice(&rest[..length]);
            rest = &rest[length..];
        }
        options
    }

    /// Returns what follows the indices in `--array`, such as `%5`.
    pub fn throttle(&self) -> &str {
        self.array.as_deref().and_then(|array| Some(&array[array.find('%')?..])).unwrap_or_default()
    }

    pub fn names_streams(&self) -> bool {
        self.output.is_some() || self.error.is_some() || self.input.is_some()
    }
}

impl Flag {
    /// If the words begin with this option, returns its value and the number of words that it takes.
    fn value(self, words: &[OsString]) -> Option<(String, usize)> {
        let word = words[0].to_string_lossy();
        let attached = match word.strip_prefix(self.short) {
            Some(value) => Some(value).filter(|value| !value.is_empty()),
            None => {
                let (name, value) =
                    word.split_once('=').map_or((&*word, None), |(name, value)| (name, Some(value)));
                (name.len() >= self.min_length && self.long.starts_with(name)).then_some(value)?
            }
        };
        match attached {
            Some(value) => Some((value.to_owned(), 1)),
            None => Some((words.get(1)?.to_string_lossy().into_owned(), 2)),
        }
    }
}
