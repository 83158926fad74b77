//! Reads POV-Ray's switches, keys and INI files. Each switch stands for a key or two.

use std::ffi::OsString;
use std::path::Path;

use super::request::Request;
use crate::error::{Diagnostic, Error};
use crate::files::Files;
use crate::output::Format;
use crate::{limits, paths};

/// These switches only give a key its value. Longer ones come before those that they begin with.
const VALUE_SWITCHES: &[(&str, &str)] = &[
    ("KFI", "initial_frame"),
    ("KFF", "final_frame"),
    ("KI", "initial_clock"),
    ("KF", "final_clock"),
    ("K", "clock"),
    ("STP", "frame_step"),
    ("SF", "subset_start_frame"),
    ("EF", "subset_end_frame"),
    ("SR", "start_row"),
    ("SC", "start_column"),
    ("ER", "end_row"),
    ("EC", "end_column"),
    ("MV", "version"),
    ("HI", "include_header"),
    ("WT", "work_threads"),
    ("W", "width"),
    ("H", "height"),
    ("I", "input_file_name"),
    ("O", "output_file_name"),
    ("L", "library_path"),
    ("Q", "quality"),
];

/// These switches and keys are about a window, messages, or how POV-Ray goes about its work.
const IDLE_SWITCHES: &str = "AM AG AC BM BS CC WL MB MI RP SP EP SU TH UD UL UV UR B C D G J P V X";
const IDLE_KEYS: &str = "display display_gamma pause_when_done verbose warning_level draw_vistas video_mode palette \
    antialias_gamma sampling_method jitter jitter_amount bounding bounding_method \
    bounding_threshold light_buffer vista_buffer remove_bounds split_unions test_abort test_abort_count \
    continue_trace create_continue_trace_log preview_start_size preview_end_size render_block_size \
    render_block_step render_pattern max_image_buffer_memory buffer_output buffer_size compression dither \
    dither_method high_reproducibility all_console debug_console fatal_console render_console statistic_console \
    warning_console all_file debug_file fatal_file render_file statistic_file warning_file";

/// Tells whether an argument could only be POV-Ray's, and may name its scene.
pub fn names_scene(argument: &str) -> bool {
    let lower = argument.to_ascii_lowercase();
    let is_file =
        [".pov", ".ini"].iter().any(|extension| lower.ends_with(extension)) || lower.contains(".ini[");
    is_file || ["+", "-i", "input_file_name="].iter().any(|start| lower.starts_with(start))
}

pub fn read(arguments: &[OsString]) -> Result<Request, Error> {
    let mut reader = Reader { request: Request::default(), files_read: 0 };
    let text = |argument: &OsString| {
        argument
            .to_str()
            .map(str::to_owned)
            .ok_or_else(|| Error::io("read", Path::new(argument), "its name is not valid Unicode"))
    };
    let mut words = arguments.iter().map(text).collect::<Result<Vec<_>, _>>()?;
    if let Some(index) =
        words.iter().position(|word| word == "--confine").filter(|index| index + 1 < words.len())
    {
        reader.request.confine = words.drain(index..index + 2).next_back().map(Into::into);
    }
    reader.words(words.into_iter())?;
    Ok(reader.request)
}

struct Reader {
    request: Request,
    files_read: usize,
}

impl Reader {
    fn words(&mut self, mut words: impl Iterator<Item = String>) -> Result<(), Error> {
        while let Some(mut word) = words.next() {
            // A space may follow a switch that takes a file's name.
            if matches!(word.as_bytes(), [b'+' | b'-', b'I' | b'O' | b'L' | b'i' | b'o' | b'l']) {
                word.extend(words.next());
            }
            match (word.split_at_checked(1), word.split_once('=')) {
                (Some((sign @ ("+" | "-"), switch)), _) => self.switch(sign == "+", switch)?,
                (_, Some((key, value)))
                    if key.trim().bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_') =>
                {
                    self.set(&key.trim().to_ascii_lowercase(), value.trim())?;
                }
                _ if paths::extension(Path::new(&word)) == "pov" => self.request.input = Some(word.into()),
                _ => self.ini_file(&word)?,
            }
        }
        Ok(())
    }

    /// Reads the part of an INI file before its sections, or the section that follows its name in brackets.
    fn ini_file(&mut self, word: &str) -> Result<(), Error> {
        let (name, wanted) =
            word.strip_suffix(']').and_then(|rest| rest.split_once('[')).unwrap_or((word, ""));
        self.files_read += 1;
        if self.files_read > limits::INCLUDE_DEPTH {
            return Err(Error::new(format!(
                "there are more INI files than the limit of {}",
                limits::INCLUDE_DEPTH
            )));
        }
        let source = Files::new(self.request.confine.as_deref())?
            .source(&self.request.find(Path::new(name), "ini"))?;
        let (mut section, mut is_found, mut offset) = ("", wanted.is_empty(), 0);
        for whole_line in source.text.split_inclusive('\n') {
            let (line, start) = (without_comment(whole_line).trim(), offset);
            offset += whole_line.len();
            if let Some(heading) = line.strip_prefix('[') {
                section = heading.trim_end_matches(']');
                is_found |= section.eq_ignore_ascii_case(wanted);
            } else if section.eq_ignore_ascii_case(wanted) && !line.is_empty() {
                let words = split_line(line);
                self.words(words.into_iter()).map_err(|error| error.placed(&source.place(start)))?;
            }
        }
        if is_found {
            Ok(())
        } else {
            Err(Error::io("read", Path::new(name), format_args!("it has no section [{wanted}]")))
        }
    }

    fn switch(&mut self, is_on: bool, switch: &str) -> Result<(), Error> {
        let (upper, flag) = (switch.to_ascii_uppercase(), if is_on { "on" } else { "off" });
        let is_number =
            |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || b".-+E".contains(&byte));
        match upper.as_bytes() {
            b"UA" => self.set("output_alpha", flag),
            b"KC" => self.set("cyclic_animation", flag),
            [b'A'] => self.set("antialias", flag),
            [b'A', ..] if is_number(&upper[1..]) => {
                self.set("antialias", flag).and(self.set("antialias_threshold", &upper[1..]))
            }
            [b'R', ..] if is_number(&upper[1..]) => self.set("antialias_depth", &upper[1..]),
            [b'F', rest @ ..] if rest.iter().skip(1).all(u8::is_ascii_digit) => {
                self.set("output_to_file", flag)?;
                if rest.is_empty() { Ok(()) } else { self.set("output_file_type", &upper[1..]) }
            }
            _ if let Some((name, key)) = VALUE_SWITCHES.iter().find(|(name, _)| upper.starts_with(name))
                && !upper.starts_with("WL") =>
            {
                self.set(key, &switch[name.len()..])
            }
            _ if IDLE_SWITCHES
                .split(' ')
                .filter_map(|name| Some((name, upper.strip_prefix(name)?)))
                .any(|(name, rest)| is_number(rest) || matches!(name, "D" | "G" | "TH")) =>
            {
                Ok(())
            }
            _ => Err(Error::new(format!("unknown switch `{}{switch}`", if is_on { '+' } else { '-' }))),
        }
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let value = value.trim_matches('"');
        let wrong = |wanted: &str| Error::new(format!("`{key}` takes {wanted}, not `{value}`"));
        let number =
            || value.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or_else(|| wrong("a number"));
        let flag = || match &*value.to_ascii_lowercase() {
            "on" | "true" | "yes" => Ok(true),
            "off" | "false" | "no" => Ok(false),
            _ => number().map(|number| number != 0.0).map_err(|_| wrong("on or off")),
        };
        let refuse = |why: &str| {
            Err(Diagnostic::new(format!("`{key}={value}` is not supported")).help(why.to_owned()).into())
        };
        let Request { options, animation, .. } = &mut self.request;
        match key {
            "input_file_name" => self.request.input = Some(value.into()),
            "output_file_name" => self.request.output = (!value.is_empty()).then(|| value.into()),
            "output_to_file" => self.request.writes_file = flag()?,
            "output_file_type" => {
                let (letter, bits) = value.split_at_checked(1).ok_or_else(|| wrong("a letter"))?;
                self.request.bits = bits.parse().unwrap_or(self.request.bits);
                self.request.format = match &*letter.to_ascii_uppercase() {
                    "N" | "S" => Format::Png,
                    "P" => Format::Ppm,
                    "T" | "C" => Format::Tga,
                    "J" => Format::Jpeg,
                    "E" => Format::Exr,
                    _ => return refuse("the types are N (PNG), P (PPM), T (TGA), J (JPEG) and E (OpenEXR)"),
                }
            }
            "bits_per_color" | "bits_per_colour" => self.request.bits = number()? as u32,
            "work_threads" => self.request.threads = (number()? as usize).min(4096),
            "output_alpha" => options.alpha = flag()?,
            "width" => options.size[0] = number()? as u32,
            "height" => options.size[1] = number()? as u32,
            "antialias" => self.request.antialiases = flag()?,
            "antialias_threshold" => self.request.threshold = number()?,
            "antialias_depth" => self.request.depth = number()?,
            "quality" => options.quality = number()? as u32,
            "library_path" => options.library.push(value.into()),
            "version" => options.version = Some(number()?),
            "declare" => {
                let declaration = value
                    .split_once('=')
                    .and_then(|(name, number)| Some((name.trim().to_owned(), number.trim().parse().ok()?)));
                options.declarations.push(declaration.ok_or_else(|| wrong("NAME=NUMBER"))?);
            }
            "clock" => options.clock.now = number()?,
            "initial_frame" => animation.first_frame = number()? as u32,
            "final_frame" => animation.last_frame = Some(number()? as u32),
            "initial_clock" => animation.clock_range[0] = number()?,
            "final_clock" => animation.clock_range[1] = number()?,
            "subset_start_frame" => animation.subset[0] = Some(number()?),
            "subset_end_frame" => animation.subset[1] = Some(number()?),
            "frame_step" => animation.frame_step = (number()? as usize).max(1),
            "cyclic_animation" => animation.is_cyclic = flag()?,
            "include_ini" => return self.ini_file(value),
            "file_gamma" if value.eq_ignore_ascii_case("srgb") || number()? == 2.2 => {}
            "file_gamma" => return refuse("pictures are written as sRGB"),
            "start_row" | "start_column" if matches!(number()?, 0.0 | 1.0) => {}
            "end_row" | "end_column"
                if [1.0, options.size[usize::from(key == "end_row")].into()].contains(&number()?) => {}
            "start_row" | "start_column" | "end_row" | "end_column" => {
                return refuse("`raytrace FILE --crop` renders a part");
            }
            "field_render" | "odd_field" | "grayscale_output" | "radiosity" if !flag()? => {}
            "include_header" => return refuse("put an `#include` in the scene"),
            _ if key.ends_with("_command") || key.ends_with("_return") => {
                return refuse("a render never runs a command");
            }
            _ if IDLE_KEYS.split_whitespace().any(|idle| idle == key) => {}
            _ => return Err(Error::new(format!("unknown or unsupported option `{key}`"))),
        }
        Ok(())
    }
}

/// A comment starts at a `;`, or at a `#` that begins a word.
fn without_comment(line: &str) -> &str {
    let (mut is_quoted, mut last) = (false, ' ');
    let starts_comment = |character| {
        is_quoted ^= character == '"';
        let begins_word = std::mem::replace(&mut last, character).is_whitespace();
        !is_quoted && (character == ';' || (character == '#' && begins_word))
    };
    line.split(starts_comment).next().unwrap_or(line)
}

/// Cuts a line into switches and settings. A setting that is alone may have spaces around its `=`.
fn split_line(line: &str) -> Vec<String> {
    if !line.starts_with(['+', '-']) && line.matches('=').count() == 1 && !line.contains(" +") {
        return vec![line.to_owned()];
    }
    let mut is_quoted = false;
    let divides = |character: char| {
        is_quoted ^= character == '"';
        character.is_whitespace() && !is_quoted
    };
    line.split(divides).filter(|word| !word.is_empty()).map(|word| word.replace('"', "")).collect()
}
