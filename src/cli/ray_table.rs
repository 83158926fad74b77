//! Reads rays as people type them, and as spreadsheets and scripts write tables of them.

use std::collections::HashSet;

use crate::error::{Diagnostic, Error};
use crate::math::{Ray, Vec3};
use crate::source::Source;

const EXPECTED: &str = "expected six numbers: ox,oy,oz,dx,dy,dz";

/// Reads a ray from each row. The first may be a header.
pub fn read(source: &Source) -> Result<Vec<Ray>, Error> {
    let (mut rays, mut offset, mut is_first) = (Vec::new(), 0, true);
    for line in source.text.split_inclusive('\n') {
        if holds_ray(line) && !(std::mem::take(&mut is_first) && is_header(line)) {
            rays.push(parse_ray(line).map_err(|message| source.point(Diagnostic::new(message), offset))?);
        }
        offset += line.len();
    }
    Ok(rays)
}

/// Returns false for empty rows, comments and Excel's `sep=;`. A spreadsheet's `#N/A` or `#DIV/0!` is no
/// comment: skipping it would shift the answers to all later rays.
fn holds_ray(line: &str) -> bool {
    let mut words = line.split(|character: char| character.is_whitespace() || ";,\"".contains(character));
    words.find(|word| !word.is_empty()).is_some_and(|first| {
        let is_error_cell =
            first == "#N/A" || first.ends_with(['!', '?']) && !first.contains(char::is_lowercase);
        first != "sep=" && (!first.starts_with('#') || is_error_cell)
    })
}

/// Tells a row of six different names from one of missing values, such as R's `NA`.
fn is_header(line: &str) -> bool {
    let (cells, _) = cells(line);
    let is_name = |cell: &&&str| cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err();
    cells.len() == 6 && cells.iter().filter(is_name).collect::<HashSet<_>>().len() == 6
}

/// Cuts a row into its cells, without any empty ones at the end. Also returns the separator.
fn cells(line: &str) -> (Vec<&str>, Option<char>) {
    let line = line.trim();
    // Between tabs, a comma that is followed by a digit is part of a number.
    let is_tabbed = line.split('\t').count() == 6 && !line.contains(",\t");
    let separator = [';', ','].into_iter().find(|&separator| line.contains(separator));
    let separator = if is_tabbed && separator == Some(',') { Some('\t') } else { separator };
    let mut cells: Vec<&str> = match separator {
        Some(separator) => line.split(separator).collect(),
        None => line.split_whitespace().collect(),
    };
    cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"').trim());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    (cells, separator)
}

/// Reads a number. A comma in it is refused, since it may mark decimals or thousands.
fn number(cell: &str) -> Result<f64, String> {
    cell.parse().or_else(|_| cell.replace(['−', '–'], "-").parse()).map_err(|_| {
        let (found, dotted) = (cell.chars().take(40).collect::<String>(), cell.replacen(',', ".", 1));
        match dotted.replace('−', "-").parse::<f64>() {
            Ok(_) => format!("{EXPECTED}, but found `{found}`; if that is a decimal comma, write `{dotted}`"),
            Err(_) => format!("{EXPECTED}, but found `{found}`"),
        }
    })
}

pub fn parse_ray(text: &str) -> Result<Ray, String> {
    let (cells, separator) = cells(text);
    let Ok(cells) = <[&str; 6]>::try_from(&cells[..]) else {
        let may_be_decimal =
            separator == Some(',') && (cells.len() > 6 || text.split_whitespace().count() == 6);
        let hint = if may_be_decimal { "; write decimals with a point, not a comma" } else { "" };
        return Err(format!("{EXPECTED}, but found {}{hint}", cells.len()));
    };
    let [ox, oy, oz, dx, dy, dz] = cells.map(number);
    let ray = Ray { origin: Vec3::new(ox?, oy?, oz?), direction: Vec3::new(dx?, dy?, dz?) };
    if !(ray.origin.is_finite() && ray.direction.is_finite()) {
        return Err("a ray's numbers must be finite".into());
    }
    if ray.direction == Vec3::ZERO { Err("a ray's direction must not be zero".into()) } else { Ok(ray) }
}
