//! Decides which files a render writes, and refuses what cannot work before any work is done.

use std::path::{Path, PathBuf};

use super::RenderRequest;
use crate::animation::Timeline;
use crate::cli::batch;
use crate::cli::files::{self, is_stdio};
use crate::cli::frames::{self, FramePattern, FrameRange};
use crate::error::{Diagnostic, Error};
use crate::film::{Layout, Precision};
use crate::output::{Encoder, Format, Playback};
use crate::render::{Aov, Shard};
use crate::scene::{RenderOptions, Scene};

/// Returns the format of the AOVs that go with an image. It is never JPEG or GIF, which would spoil masks.
pub fn aov_format(image_format: Format) -> Format {
    if image_format == Format::Exr { Format::Exr } else { Format::Png }
}

/// Names the file for an AOV that goes with an image.
pub fn aov_path(image: &Path, aov: Aov, image_format: Format) -> PathBuf {
    image.with_file_name(files::image_name(
        files::stem(image),
        Some(aov),
        aov_format(image_format).extension(),
    ))
}

/// A scene to render, and the output that it has unless loading shows it to be animated.
pub struct SceneTask {
    pub scene: PathBuf,
    pub still_output: PlannedOutput,
}

/// One image or animation file to write, with the AOV files that go with it.
#[derive(Clone)]
pub struct PlannedOutput {
    pub path: PathBuf,
    pub aovs: Vec<(Aov, PathBuf)>,
    /// A still scene has no frame number.
    pub first_frame: Option<u32>,
    pub playback: Playback,
    /// When this is set, the file is a part that holds only this shard's tiles.
    pub part: Option<Shard>,
}

impl PlannedOutput {
    /// Returns every file that this output writes. Stdout is not among them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let aovs = self.aov_files().iter().map(|(_, path)| &**path);
        [&*self.path].into_iter().chain(aovs).filter(|path| !is_stdio(path))
    }

    /// Returns the AOVs that get files of their own. A part holds its AOVs within it.
    pub fn aov_files(&self) -> &[(Aov, PathBuf)] {
        if self.part.is_some() { &[] } else { &self.aovs }
    }

    pub fn exists(&self) -> bool {
        !is_stdio(&self.path) && self.files().all(Path::is_file)
    }
}

pub struct Plan<'a> {
    pub request: &'a RenderRequest,
    pub tasks: Vec<SceneTask>,
    pub options: RenderOptions,
    pub encoder: Encoder,
    /// In a batch, shards take whole scenes. A folder is a batch, however few scenes it holds.
    pub is_batch: bool,
    /// This is set if the name given to `-o` has a place for the frame number.
    pattern: Option<FramePattern>,
}

impl<'a> Plan<'a> {
    pub fn new(request: &'a RenderRequest) -> Result<Self, Error> {
        let (scenes, output) = (files::find_scenes(&request.scenes)?, request.output.as_deref());
        if output.is_some() && scenes.len() > 1 {
            let message = format!("-o names one image, but there are {} scenes", scenes.len());
            return Err(Diagnostic::new(message).help("use --out-dir".to_owned()).into());
        }
        if let Some(path) = output.filter(|path| !is_stdio(path) && path.is_dir()) {
            return Err(Error::io("write", path, "it is a folder; use --out-dir"));
        }
        let (encoder, mut options) = (request.encoding.encoder(output)?, request.image.options());
        if encoder.format == Format::Exr && request.image.bits.is_none() {
            options.precision = Precision::Float;
        }
        encoder
            .format
            .check(Layout::opaque(options.precision))
            .map_err(|cause| Error::new(format!("--bits cannot be used: {cause}")))?;

        let is_batch = output.is_none() && (scenes.len() > 1 || scenes != request.scenes);
        let pattern = output.and_then(FramePattern::find);
        let mut plan = Self { request, tasks: Vec::new(), options, encoder, is_batch, pattern };
        plan.tasks = scenes.into_iter().map(|scene| plan.task(scene)).collect();
        files::check_distinct(plan.still_files())?;
        request.out_dir.as_deref().map_or(Ok(()), files::create_folder)?;
        Ok(plan)
    }

    /// Returns whether a scene's files are named as a still's are, even if it is animated.
    pub fn has_fixed_names(&self) -> bool {
        self.pattern.is_none() && (self.request.output.is_some() || self.encoder.format == Format::Gif)
    }

    /// Lists the existing files that the frames of a batch could replace.
    pub fn existing_frames(&self) -> Vec<PathBuf> {
        let files = self.is_batch.then(|| files::list_files(self.folder()).ok()).flatten();
        files.into_iter().flatten().filter(|file| frames::frame_number_of(file).is_some()).collect()
    }

    /// Returns all the outputs of a loaded scene.
    pub fn outputs(&self, task: &SceneTask, scene: &Scene) -> Result<Vec<PlannedOutput>, Error> {
        let layout =
            scene.layout(&self.options).map_err(|error| batch::with_scene_name(&task.scene, error))?;
        self.encoder
            .format
            .check(layout)
            .map_err(|cause| Error::io("write", &task.still_output.path, cause))?;
        let range = self.request.image.frames.unwrap_or(FrameRange::ALL);
        let Some(Timeline { frames, fps, looped }) = scene.timeline() else {
            if !self.is_batch {
                range.resolve(1, &task.scene)?;
            }
            return Ok(vec![task.still_output.clone()]);
        };
        let (frames, format) = (range.resolve(frames, &task.scene)?, self.encoder.format);
        if self.has_fixed_names() {
            let playback = Playback::new(frames.end() - frames.start() + 1, fps, looped);
            format.check_frames(playback.frames).map_err(|cause| {
                let help = "put #### in the name for a file for each frame, or choose one with --frames";
                Diagnostic::io("write", &task.still_output.path, cause).help(help.to_owned())
            })?;
            return Ok(vec![PlannedOutput {
                first_frame: Some(*frames.start()),
                playback,
                ..task.still_output.clone()
            }]);
        }
        let default_pattern =
            FramePattern::standard(self.folder(), files::stem(&task.scene), format.extension());
        let pattern = self.pattern.as_ref().unwrap_or(&default_pattern);
        let outputs: Vec<_> = frames
            .map(|frame| PlannedOutput { first_frame: Some(frame), ..self.output_at(pattern.path(frame)) })
            .collect();
        if self.is_batch {
            let frame_files = outputs.iter().flat_map(PlannedOutput::files).map(|file| (&*task.scene, file));
            files::check_distinct(
                self.still_files()
                    .filter(|(_, file)| frames::frame_number_of(file).is_some())
                    .chain(frame_files),
            )?;
        }
        Ok(outputs)
    }

    /// Returns the output whose tiles the shards divide, or `None` if they take whole files.
    pub fn tiled_output<'s>(
        &self,
        task: &SceneTask,
        outputs: &'s [PlannedOutput],
    ) -> Result<Option<&'s PlannedOutput>, Error> {
        match outputs {
            _ if self.is_batch || self.pattern.is_some() => Ok(None),
            [_] if is_stdio(&task.scene) => Err(Error::new("parts need a scene file to vouch for, not `-`")),
            [output] => Ok(Some(output)),
            _ => Ok(None),
        }
    }

    /// Narrows a scene's outputs to what one shard writes.
    pub fn share(
        &self,
        task: &SceneTask,
        outputs: Vec<PlannedOutput>,
        shard: Shard,
    ) -> Result<Vec<PlannedOutput>, Error> {
        let Some(whole) = self.tiled_output(task, &outputs)? else {
            return Ok(if self.is_batch { outputs } else { shard.round_robin(outputs).collect() });
        };
        if self.encoder.format != Format::Png || is_stdio(&whole.path) {
            let help = "name it PART.png, and give `raytrace merge` the format that you want";
            return Err(Diagnostic::io("write", &whole.path, "a part is a PNG file")
                .help(help.to_owned())
                .into());
        }
        let path = self.request.output.clone().unwrap_or_else(|| {
            whole.path.with_extension(format!("part-{}-of-{}.png", shard.number(), shard.count()))
        });
        Ok(vec![PlannedOutput { path, part: Some(shard), ..whole.clone() }])
    }

    fn folder(&self) -> &Path {
        self.request.out_dir.as_deref().unwrap_or(Path::new(""))
    }

    /// Pairs each scene with each file that it writes if it is a still.
    fn still_files(&self) -> impl Iterator<Item = (&Path, &Path)> {
        self.tasks.iter().flat_map(|task| task.still_output.files().map(|file| (&*task.scene, file)))
    }

    fn task(&self, scene: PathBuf) -> SceneTask {
        let explicit =
            self.pattern.as_ref().map(|pattern| pattern.path(1)).or_else(|| self.request.output.clone());
        let path = explicit.unwrap_or_else(|| {
            self.folder().join(files::image_name(files::stem(&scene), None, self.encoder.format.extension()))
        });
        SceneTask { scene, still_output: self.output_at(path) }
    }

    fn output_at(&self, path: PathBuf) -> PlannedOutput {
        let aov_file = |aov| (aov, aov_path(&path, aov, self.encoder.format));
        let aovs = self.request.image.aovs().into_iter().map(aov_file).collect();
        PlannedOutput { path, aovs, first_frame: None, playback: Playback::STILL, part: None }
    }
}
