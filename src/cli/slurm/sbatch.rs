//! Hands scripts to Slurm.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use super::script::{Script, quote};
use crate::cli::console;
use crate::error::{Diagnostic, Error};
use crate::output;

pub struct Sbatch<'a> {
    /// Scripts and logs go to this folder, whose path is absolute.
    pub folder: &'a Path,
    /// The user's `--sbatch` options are passed to every job.
    pub options: &'a [OsString],
    pub dry_run: bool,
}

impl Sbatch<'_> {
    /// Saves the script as `NAME.sh`, submits it, and returns the job's id.
    pub fn submit(&self, name: &str, script: Script, options: &[String]) -> Result<String, Error> {
        let path = self.folder.join(format!("{name}.sh"));
        output::save(&path, |file| file.write_all(&script.finish()))?;
        let mut sbatch = Command::new("sbatch");
        // The later of two options wins, so the user's follow the defaults and precede those that must
        // hold.
        sbatch.arg(format!("--job-name=raytrace-{name}")).args(self.options).args(options);
        sbatch.arg("--parsable").arg("--chdir").arg(self.folder).arg(&path);
        if self.dry_run {
            let words: Vec<_> =
                [sbatch.get_program()].into_iter().chain(sbatch.get_args()).map(quote).collect();
            console::print(&String::from_utf8_lossy(&words.join(&b' ')))?;
            return Ok(format!("{}_JOB", name.to_uppercase()));
        }
        let response = sbatch.stdin(Stdio::null()).stderr(Stdio::inherit()).output().map_err(|cause| {
            Diagnostic::new(format!("cannot run sbatch: {cause}"))
                .help("run this on a Slurm login node, or see what it would do with --dry-run".to_owned())
        })?;
        // sbatch prints `ID` or `ID;CLUSTER`, perhaps after a site's banner.
        let text = String::from_utf8_lossy(&response.stdout);
        let id = text.lines().last().and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
        let id = id.filter(|_| response.status.success()).ok_or_else(|| {
            Error::new(format!(
                "sbatch did not take {} ({}) {}",
                path.display(),
                response.status,
                text.trim()
            ))
        })?;
        console::print(&id.to_string())?;
        Ok(id.to_string())
    }
}
