//! Decides which files a render writes, and refuses what cannot work before any work is done.

use std::path::{Path, PathBuf};

use super::Request;
use crate::animation::Timeline;
use crate::cli::batch;
use crate::cli::files::{self, is_stream};
use crate::cli::frames::{self, Pattern, Selection};
use crate::error::{Diagnostic, Error};
use crate::film::{Layout, Precision};
use crate::output::{Encoder, Format, Playback};
use crate::render::{Aov, Shard};
use crate::scene::{RenderOptions, Scene};

/// A scene, and its files if it proves to be a still.
pub struct Task {
    pub scene: PathBuf,
    pub still: Shot,
}

/// One file of pictures, and the images that go with it.
#[derive(Clone)]
pub struct Shot {
    pub output: PathBuf,
    pub aovs: Vec<(Aov, PathBuf)>,
    /// `None` for a still scene.
    pub first_frame: Option<u32>,
    pub playback: Playback,
    /// If the file holds only this shard's tiles.
    pub part: Option<Shard>,
}

impl Shot {
    /// All that it writes, but for stdout.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let aovs = self.aovs.iter().map(|(_, path)| &**path);
        [&*self.output].into_iter().chain(aovs).filter(|path| !is_stream(path))
    }

    pub fn exists(&self) -> bool {
        !is_stream(&self.output) && self.files().all(Path::is_file)
    }
}

pub struct Plan<'a> {
    pub request: &'a Request,
    pub tasks: Vec<Task>,
    pub options: RenderOptions,
    pub encoder: Encoder,
    /// Whether shards take whole scenes. A folder is a batch, however few it holds.
    pub is_batch: bool,
    /// From `-o`.
    pattern: Option<Pattern>,
}

impl<'a> Plan<'a> {
    pub fn new(request: &'a Request) -> Result<Self, Error> {
        let (scenes, output) = (files::find_scenes(&request.scenes)?, request.output.as_deref());
        if output.is_some() && scenes.len() > 1 {
            let message = format!("-o names one image, but there are {} scenes", scenes.len());
            return Err(Diagnostic::new(message).help("use --out-dir".to_owned()).into());
        }
        if let Some(path) = output.filter(|path| !is_stream(path) && path.is_dir()) {
            return Err(Error::io("write", path, "it is a folder; use --out-dir"));
        }
        let (encoder, mut options) = (request.encoding.encoder(output)?, request.picture.options());
        if encoder.format == Format::Exr && request.picture.bits.is_none() {
            options.precision = Precision::Float;
        }
        encoder
            .format
            .check(Layout::opaque(options.precision))
            .map_err(|cause| Error::new(format!("--bits cannot be used: {cause}")))?;

        let is_batch = output.is_none() && (scenes.len() > 1 || scenes != request.scenes);
        let pattern = output.and_then(Pattern::find);
        let mut plan = Self { request, tasks: Vec::new(), options, encoder, is_batch, pattern };
        plan.tasks = scenes.into_iter().map(|scene| plan.task(scene)).collect();
        files::check_distinct(plan.claims())?;
        request.out_dir.as_deref().map_or(Ok(()), files::create_folder)?;
        Ok(plan)
    }

    /// Never JPEG or GIF, which would spoil masks.
    pub fn aov_format(&self) -> Format {
        if self.encoder.format == Format::Exr { Format::Exr } else { Format::Png }
    }

    /// Whether a scene's files are those of a still, even if it is animated.
    pub fn has_fixed_names(&self) -> bool {
        self.pattern.is_none() && (self.request.output.is_some() || self.encoder.format == Format::Gif)
    }

    /// Files that are there already, and that frames of a batch could replace.
    pub fn old_frames(&self) -> Vec<PathBuf> {
        let files = self.is_batch.then(|| files::list(self.folder()).ok()).flatten();
        files.into_iter().flatten().filter(|file| frames::number_in(file).is_some()).collect()
    }

    /// All that is written for a scene, now that it is loaded.
    pub fn shots(&self, task: &Task, scene: &Scene) -> Result<Vec<Shot>, Error> {
        let layout = scene.layout(&self.options).map_err(|error| batch::naming(&task.scene, error))?;
        self.encoder.format.check(layout).map_err(|cause| Error::io("write", &task.still.output, cause))?;
        let selection = self.request.picture.frames.unwrap_or(Selection::ALL);
        let Some(Timeline { frames, fps, looped }) = scene.timeline() else {
            if !self.is_batch {
                selection.within(1, &task.scene)?;
            }
            return Ok(vec![task.still.clone()]);
        };
        let (frames, format) = (selection.within(frames, &task.scene)?, self.encoder.format);
        if self.has_fixed_names() {
            let playback = Playback::new(frames.end() - frames.start() + 1, fps, looped);
            format.check_frames(playback.frames).map_err(|cause| {
                let help = "put #### in the name for a file for each frame, or choose one with --frames";
                Diagnostic::io("write", &task.still.output, cause).help(help.to_owned())
            })?;
            return Ok(vec![Shot { first_frame: Some(*frames.start()), playback, ..task.still.clone() }]);
        }
        let standard = Pattern::standard(self.folder(), files::stem(&task.scene), format.extension());
        let pattern = self.pattern.as_ref().unwrap_or(&standard);
        let shots: Vec<_> =
            frames.map(|frame| Shot { first_frame: Some(frame), ..self.shot(pattern.path(frame)) }).collect();
        if self.is_batch {
            let own = shots.iter().flat_map(Shot::files).map(|file| (&*task.scene, file));
            files::check_distinct(
                self.claims().filter(|(_, file)| frames::number_in(file).is_some()).chain(own),
            )?;
        }
        Ok(shots)
    }

    /// The shot whose tiles are shared out, unless shards take whole files.
    pub fn tiled<'s>(&self, task: &Task, shots: &'s [Shot]) -> Result<Option<&'s Shot>, Error> {
        match shots {
            _ if self.is_batch || self.pattern.is_some() => Ok(None),
            [_] if is_stream(&task.scene) => Err(Error::new("parts need a scene file to vouch for, not `-`")),
            [shot] if !shot.aovs.is_empty() => Err(Diagnostic::new("parts cannot hold the images of --aov")
                .help("make those in a run of their own with --samples 1: they are the same".to_owned())
                .into()),
            [shot] => Ok(Some(shot)),
            _ => Ok(None),
        }
    }

    /// What one shard writes of a scene's shots.
    pub fn share(&self, task: &Task, shots: Vec<Shot>, shard: Shard) -> Result<Vec<Shot>, Error> {
        let Some(whole) = self.tiled(task, &shots)? else {
            return Ok(if self.is_batch { shots } else { shard.round_robin(shots).collect() });
        };
        if self.encoder.format != Format::Png || is_stream(&whole.output) {
            let help = "name it PART.png, and give `raytrace merge` the format that you want";
            return Err(Diagnostic::io("write", &whole.output, "a part is a PNG file")
                .help(help.to_owned())
                .into());
        }
        let output = self.request.output.clone().unwrap_or_else(|| {
            whole.output.with_extension(format!("part-{}-of-{}.png", shard.number(), shard.count()))
        });
        Ok(vec![Shot { output, part: Some(shard), ..whole.clone() }])
    }

    fn folder(&self) -> &Path {
        self.request.out_dir.as_deref().unwrap_or(Path::new(""))
    }

    /// Each file of a still, with its scene.
    fn claims(&self) -> impl Iterator<Item = (&Path, &Path)> {
        self.tasks.iter().flat_map(|task| task.still.files().map(|file| (&*task.scene, file)))
    }

    fn task(&self, scene: PathBuf) -> Task {
        let named =
            self.pattern.as_ref().map(|pattern| pattern.path(1)).or_else(|| self.request.output.clone());
        let output = named.unwrap_or_else(|| {
            self.folder().join(files::image_name(files::stem(&scene), None, self.encoder.format.extension()))
        });
        Task { scene, still: self.shot(output) }
    }

    fn shot(&self, output: PathBuf) -> Shot {
        let extension = self.aov_format().extension();
        let beside =
            |aov| output.with_file_name(files::image_name(files::stem(&output), Some(aov), extension));
        let aovs = self.request.picture.aovs().into_iter().map(|aov| (aov, beside(aov))).collect();
        Shot { output, aovs, first_frame: None, playback: Playback::STILL, part: None }
    }
}
