//! Parts of file names.

use std::path::Path;

/// Returns the extension in lower case, or an empty string if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Returns the parent folder. That of a bare name is empty, so names joined to it stay bare in messages.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Replaces an empty path, which the system does not take for the current folder, by `.`.
pub fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
