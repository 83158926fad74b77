//! Hands scripts to Slurm.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::script::{Script, quote};
use super::user_options::{ARRAY_VARIABLE, UserOptions};
use crate::cli::{console, files};
use crate::error::{Diagnostic, Error};
use crate::text::ranges;
use crate::{output, paths};

/// The list of an array's tasks is kept below this length, since Linux limits one argument to 128 KiB.
const MAX_ARRAY_BYTES: usize = 60_000;

pub struct Sbatch<'a> {
    /// Scripts go to this folder, and by default logs. Its path is absolute.
    folder: &'a Path,
    /// Slurm takes the names of logs to be relative to this folder.
    job_folder: PathBuf,
    options: UserOptions,
    dry_run: bool,
}

/// A job in a queue.
pub struct Job {
    id: String,
    /// An id holds only on its own cluster, which sbatch names if the user gave it any to choose from.
    cluster: Option<String>,
}

impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "job {}", self.id)?;
        self.cluster.iter().try_for_each(|cluster| write!(formatter, " on cluster {cluster}"))
    }
}

impl Job {
    /// Returns the options for another job that is to start once this one has succeeded.
    pub fn dependency_options(&self) -> Vec<String> {
        // Left alone, the other job would wait for ever after a failure.
        let wait = [format!("--dependency=afterok:{}", self.id), "--kill-on-invalid-dep=yes".to_owned()];
        wait.into_iter().chain(self.cluster.iter().map(|cluster| format!("--clusters={cluster}"))).collect()
    }
}

impl<'a> Sbatch<'a> {
    /// Makes the folders that the jobs need, since Slurm fails a job whose log it cannot open.
    pub fn new(
        folder: &'a Path,
        current_dir: &Path,
        options: &[OsString],
        dry_run: bool,
    ) -> Result<Self, Error> {
        let options = UserOptions::new(options);
        let job_folder = match &options.chdir {
            _ if !options.names_streams() => folder.to_owned(),
            Some(chdir) => current_dir.join(chdir),
            None => current_dir.to_owned(),
        };
        files::create_folder(folder)?;
        for log in options.output.iter().chain(&options.error) {
            let log_folder = paths::folder_of(log);
            if !log_folder.as_os_str().as_encoded_bytes().contains(&b'%') {
                files::create_folder(&job_folder.join(log_folder))?;
            }
        }
        Ok(Self { folder, job_folder, options, dry_run })
    }

    /// Returns the folder of the logs, or the user's pattern for their names.
    pub fn logs(&self) -> PathBuf {
        self.options.output.as_ref().map_or(self.folder.to_owned(), |pattern| self.job_folder.join(pattern))
    }

    /// Returns the indices that the user gave to `--array`, if any.
    pub fn ignored_indices(&self) -> Option<&str> {
        self.options.array.as_deref()?.split('%').next().filter(|indices| !indices.is_empty())
    }

    /// Returns the option for an array of these tasks. If their list is too long, the shortest gaps in it
    /// are filled: a task that finds its work done ends at once.
    pub fn array_option(&self, tasks: &[u32]) -> String {
        let (mut list, mut max_step) = (ranges(tasks), 1);
        while list.len() > MAX_ARRAY_BYTES {
            max_step *= 2;
            let runs = tasks.chunk_by(|before, after| after - before <= max_step);
            list = ranges(&runs.flat_map(|run| run[0]..=run[run.len() - 1]).collect::<Vec<_>>());
        }
        format!("--array={list}{}", self.options.throttle())
    }

    /// Saves the script as `NAME.sh`, and submits it.
    pub fn submit(&self, name: &str, script: Script, options: &[String]) -> Result<Job, Error> {
        let path = self.folder.join(format!("{name}.sh"));
        output::save(&path, |file| file.write_all(&script.finish()))?;
        let mut sbatch = Command::new("sbatch");
        // The later of two options wins, so the user's follow the defaults and precede those that must
        // hold.
        sbatch.env_remove(ARRAY_VARIABLE).arg(format!("--job-name=raytrace-{name}"));
        if self.options.names_streams() && self.options.output.is_none() {
            let folder = self.folder.to_string_lossy().replace('%', "%%");
            let is_array = options.iter().any(|option| option.starts_with("--array="));
            sbatch.arg(format!("--output={folder}/slurm-{}.out", if is_array { "%A_%a" } else { "%j" }));
        }
        sbatch.args(&self.options.for_every_job).args(options);
        sbatch.arg("--parsable").arg("--chdir").arg(&self.job_folder).arg(&path);
        if self.dry_run {
            let words: Vec<_> =
                [sbatch.get_program()].into_iter().chain(sbatch.get_args()).map(quote).collect();
            console::print(&String::from_utf8_lossy(&words.join(&b' ')))?;
            return Ok(Job { id: format!("{}_JOB", name.to_uppercase()), cluster: None });
        }
        let response = sbatch.stdin(Stdio::null()).stderr(Stdio::inherit()).output().map_err(|cause| {
            Diagnostic::new(format!("cannot run sbatch: {cause}"))
                .help("run this on a Slurm login node, or see what it would do with --dry-run".to_owned())
        })?;
        let text = String::from_utf8_lossy(&response.stdout);
        // A site's wrapper may print a banner before or after sbatch's own line.
        let job = text.lines().rev().find_map(parse_job).filter(|_| response.status.success());
        let job = job.ok_or_else(|| {
            Error::new(format!(
                "sbatch did not take {} ({}) {}",
                path.display(),
                response.status,
                text.trim()
            ))
        })?;
        console::print(&job.id)?;
        Ok(job)
    }
}

/// Reads `ID` or `ID;CLUSTER`.
fn parse_job(line: &str) -> Option<Job> {
    let mut fields = line.split(';').map(str::trim);
    let id = fields.next()?.parse::<u64>().ok()?.to_string();
    Some(Job { id, cluster: fields.next().filter(|name| !name.is_empty()).map(str::to_owned) })
}
