//! Runs the program as a user does, in a folder of its own.

use std::path::PathBuf;
use std::process::Command;

/// Spells the paths in some text as Unix does, so that one expectation serves on Windows too.
pub fn with_slashes(text: &str) -> String {
    text.replace(std::path::MAIN_SEPARATOR, "/")
}

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

/// How a run of the program ended.
#[derive(Debug)]
pub struct Outcome {
    /// There is no exit status if a signal ended the program.
    pub status: Option<i32>,
    /// The program prints its data here.
    pub stdout: Vec<u8>,
    /// The program prints its messages here.
    pub stderr: String,
}

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    /// Returns the path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes a file, and the folders that it needs.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Reads a file in the folder.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Prepares a command that runs the program in the folder.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_raytrace"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    /// Runs the program to its end.
    pub fn run(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        Outcome {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: with_slashes(std::str::from_utf8(&output.stderr).unwrap()),
        }
    }

    /// Runs the program, and requires success.
    #[track_caller]
    pub fn succeed(&self, arguments: &[&str]) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(0), "{arguments:?}: {}", outcome.stderr);
        outcome
    }

    /// Runs the program, and requires exit status 2 with each of `expected` in the message.
    #[track_caller]
    pub fn refuse(&self, arguments: &[&str], expected: &[&str]) {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(2), "{arguments:?}: {}", outcome.stderr);
        for words in expected {
            assert!(outcome.stderr.contains(words), "no `{words}` in:\n{}", outcome.stderr);
        }
    }
}

impl Outcome {
    /// Parses each line of stdout as JSON.
    pub fn json(&self) -> Vec<serde_json::Value> {
        std::str::from_utf8(&self.stdout)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}
