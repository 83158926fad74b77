//! What the targets in `fuzz/` need beyond the library's API.
#![allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]

#[cfg(fuzzing)]
impl super::Scene {
    /// Loads a file with some `--set` values, and reads nothing outside its folder.
    pub fn load_confined(path: &std::path::Path, values: &[&str]) -> Result<Self, crate::error::Error> {
        let assignments = values.iter().filter_map(|value| value.parse().ok()).collect();
        let options =
            super::LoadOptions { confine: path.parent().map(Into::into), assignments, ..Default::default() };
        Self::load_with(super::Input::File(path), &options)
    }
}
