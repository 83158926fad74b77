//! Where encoded bytes go.

use std::io::Write;

/// Files, stdout and memory are all written through this one type, so that each encoder is compiled once.
pub type Sink<'a> = dyn Write + Send + 'a;
