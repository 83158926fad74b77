//! What a scene is told from outside.

use std::path::PathBuf;

#[derive(Clone)]
pub struct Options {
    pub size: [u32; 2],
    /// If this is true, the picture has the camera's shape, and fits within `size`.
    pub fits_camera: bool,
    pub samples: u32,
    /// If this is set, only pixels that differ by more than it are antialiased.
    pub contrast: Option<f64>,
    /// If this is true, a background that the scene lets be clear is left out.
    pub alpha: bool,
    /// Below 9, some of the shading is left out.
    pub quality: u32,
    /// If this is true, files are looked for beside the scene before they are in the working folder.
    pub searches_scene_folder: bool,
    /// Files are looked for in these folders last.
    pub library: Vec<PathBuf>,
    pub clock: Clock,
    pub declarations: Vec<(String, f64)>,
    /// This version of the language is in force until the scene names one.
    pub version: Option<f64>,
    /// This prints the text of `#debug` and its kin.
    pub print: fn(&str),
}

impl Options {
    /// Returns these options with the size that the user has chosen, if any.
    pub fn with_size(&self, size: Option<[u32; 2]>) -> Self {
        Self {
            size: size.unwrap_or(self.size),
            fits_camera: self.fits_camera && size.is_none(),
            ..self.clone()
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: [800, 600],
            fits_camera: true,
            samples: 16,
            contrast: None,
            alpha: false,
            quality: 9,
            searches_scene_folder: true,
            library: Vec::new(),
            clock: Clock::default(),
            declarations: Vec::new(),
            version: None,
            print: |_| (),
        }
    }
}

/// Where a frame lies in its animation.
#[derive(Clone, Copy, Default)]
pub struct Clock {
    pub is_running: bool,
    pub now: f64,
    pub step: f64,
    pub range: [f64; 2],
    pub frame: u32,
    pub frames: [u32; 2],
}
