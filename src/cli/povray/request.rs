//! What POV-Ray's switches ask for, and the files and frames that follow from that.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::cli::files::{is_stdio, stem};
use crate::error::{Diagnostic, Error};
use crate::film::Precision;
use crate::formats::pov::{Clock, Options};
use crate::output::Format;
use crate::{limits, paths};

pub struct Request {
    pub options: Options,
    pub input: Option<PathBuf>,
    pub output: Option<PathBuf>,
    pub writes_file: bool,
    pub antialiases: bool,
    /// Antialiasing is for pixels that differ by more than this, and takes about `depth` squared samples.
    pub threshold: f64,
    pub depth: f64,
    pub format: Format,
    pub bits: u32,
    pub threads: usize,
    pub confine: Option<PathBuf>,
    pub animation: Animation,
}

pub struct Animation {
    pub first_frame: u32,
    pub last_frame: Option<u32>,
    pub clock_range: [f64; 2],
    /// Only these frames are rendered. A number below 1 is a share of the animation.
    pub subset: [Option<f64>; 2],
    pub frame_step: usize,
    /// If this is true, the clock stops a step short of its end, which is then the first frame again.
    pub is_cyclic: bool,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            options: Options { searches_scene_folder: false, fits_camera: false, ..Options::default() },
            input: None,
            output: None,
            writes_file: true,
            antialiases: false,
            threshold: 0.3,
            depth: 3.0,
            format: Format::Png,
            bits: 8,
            threads: 0,
            confine: None,
            animation: Animation {
                first_frame: 1,
                last_frame: None,
                clock_range: [0.0, 1.0],
                subset: [None; 2],
                frame_step: 1,
                is_cyclic: false,
            },
        }
    }
}

impl Request {
    /// Finds a file in the working folder or the library. Its name may lack the `extension`.
    pub fn find(&self, name: &Path, extension: &str) -> PathBuf {
        let folders = [Path::new("")].into_iter().chain(self.options.library.iter().map(|folder| &**folder));
        let mut candidates =
            folders.flat_map(|folder| [folder.join(name), folder.join(name).with_added_extension(extension)]);
        candidates.find(|path| path.is_file()).unwrap_or_else(|| name.to_owned())
    }

    pub fn scene(&self) -> Result<PathBuf, Error> {
        limits::check_size(self.options.size).map_err(Error::new)?;
        match &self.input {
            Some(name) if is_stdio(name) => Ok(name.clone()),
            Some(name) => Ok(self.find(name, "pov")),
            None => Err(Diagnostic::new("no scene is named")
                .help("give a .pov file, or try --help".to_owned())
                .into()),
        }
    }

    /// Returns what the scene is told for one frame.
    pub fn options(&self, clock: Clock) -> Options {
        let samples = if self.antialiases {
            1 << ((self.depth * self.depth).clamp(4.0, 256.0) as u32).ilog2()
        } else {
            1
        };
        let alpha = self.options.alpha && !matches!(self.format, Format::Ppm | Format::Jpeg);
        Options { clock, samples, contrast: Some(self.threshold.max(0.0)), alpha, ..self.options.clone() }
    }

    pub fn precision(&self) -> Precision {
        match self.format {
            Format::Exr => Precision::Float,
            Format::Png | Format::Ppm if self.bits > 8 => Precision::Sixteen,
            _ => Precision::Eight,
        }
    }

    /// Returns the clock of each frame that is to be rendered.
    pub fn clocks(&self) -> Result<Vec<Clock>, Error> {
        let Animation { first_frame: first, clock_range: range, subset, frame_step, is_cyclic, .. } =
            self.animation;
        let Some(last) = self.animation.last_frame.filter(|&last| last > first) else {
            return Ok(vec![self.options.clock]);
        };
        if last - first >= limits::FRAMES {
            return Err(Error::new(format!("there are more frames than the limit of {}", limits::FRAMES)));
        }
        let step = (range[1] - range[0]) / f64::from(last - first + u32::from(is_cyclic));
        let range = [range[0], range[1] - if is_cyclic { step } else { 0.0 }];
        let [start, end] = [(subset[0], first), (subset[1], last)].map(|(given, default)| match given {
            Some(share) if share > 0.0 && share < 1.0 => first + (share * f64::from(last - first + 1)) as u32,
            Some(frame) => frame as u32,
            None => default,
        });
        let clock = |frame| Clock {
            is_running: true,
            now: range[0] + step * f64::from(frame - first),
            step,
            range,
            frame,
            frames: [first, last],
        };
        Ok((start.max(first)..=end.min(last)).step_by(frame_step).map(clock).collect())
    }

    /// Names a frame's file, if one is wanted. By default it lies beside the scene.
    pub fn output(&self, scene: &Path, clock: Clock) -> Option<PathBuf> {
        let extension = self.format.extension();
        let is_own = |path: &Path| Format::of(path).is_ok_and(|format| format == self.format);
        let (base, extension): (PathBuf, OsString) = match &self.output {
            Some(path) if is_stdio(path) => return self.writes_file.then(|| path.clone()),
            Some(folder) if folder.is_dir() => (folder.join(stem(scene)), extension.into()),
            Some(path) if is_own(path) => (path.with_extension(""), path.extension()?.to_owned()),
            Some(path) => (path.clone(), extension.into()),
            None => (paths::folder_of(scene).join(stem(scene)), extension.into()),
        };
        let mut name = base.into_os_string();
        if clock.is_running {
            name.push(format!("{:01$}", clock.frame, clock.frames[1].to_string().len()));
        }
        self.writes_file.then(|| PathBuf::from(name).with_added_extension(extension))
    }
}
