//! Reads rays as people type them, and as spreadsheets and scripts write tables of them.

use crate::error::{Diagnostic, Error};
use crate::math::{Ray, Vec3};
use crate::source::Source;

const EXPECTED: &str = "expected six numbers: ox,oy,oz,dx,dy,dz";
const COLUMN_NAMES: [&str; 6] = ["ox", "oy", "oz", "dx", "dy", "dz"];

/// Which of a row's cells hold a ray's numbers.
#[derive(Clone, Copy)]
struct Columns {
    indices: [usize; 6],
    count: usize,
}

impl Columns {
    const PLAIN: Self = Self { indices: [0, 1, 2, 3, 4, 5], count: 6 };

    /// Reads a row that names all six numbers, in any order and among any others.
    fn of_header(line: &str) -> Option<Self> {
        let ((cells, _), mut indices) = (cells(line), [0; 6]);
        for (index, name) in indices.iter_mut().zip(COLUMN_NAMES) {
            *index = cells.iter().position(|cell| cell.eq_ignore_ascii_case(name))?;
        }
        Some(Self { indices, count: cells.len() })
    }
}

/// Reads a ray from each row. The first may be a header.
pub fn read(source: &Source) -> Result<Vec<Ray>, Error> {
    let (mut rays, mut offset, mut columns) = (Vec::new(), 0, None);
    for line in source.text.split_inclusive('\n') {
        if holds_ray(line) {
            let header = if columns.is_none() { Columns::of_header(line) } else { None };
            let columns = *columns.get_or_insert(header.unwrap_or(Columns::PLAIN));
            if header.is_none() {
                let ray = parse_row(line, columns);
                rays.push(ray.map_err(|message| source.point(Diagnostic::new(message), offset))?);
            }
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

/// Cuts a row into its cells, without any empty ones at the end. Also returns the separator.
fn cells(line: &str) -> (Vec<&str>, Option<char>) {
    let line = line.trim();
    // Between tabs, a comma that is followed by a digit is part of a number.
    let is_tabbed = line.split('\t').count() >= 6 && !line.contains(",\t");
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
    parse_row(text, Columns::PLAIN)
}

fn parse_row(text: &str, Columns { indices, count }: Columns) -> Result<Ray, String> {
    let (cells, separator) = cells(text);
    // Where only blanks separate the cells, an empty one would shift the others.
    let may_end_early = separator.is_some() && indices.iter().all(|&index| index < cells.len());
    if cells.len() > count || (cells.len() < count && !may_end_early) {
        let may_be_decimal =
            separator == Some(',') && (cells.len() > count || text.split_whitespace().count() == count);
        let hint = if may_be_decimal { "; write decimals with a point, not a comma" } else { "" };
        return Err(format!("{EXPECTED}, but the row has {} cells and not {count}{hint}", cells.len()));
    }
    let [ox, oy, oz, dx, dy, dz] = indices.map(|index| number(cells[index]));
    let ray = Ray { origin: Vec3::new(ox?, oy?, oz?), direction: Vec3::new(dx?, dy?, dz?) };
    if !(ray.origin.is_finite() && ray.direction.is_finite()) {
        return Err("a ray's numbers must be finite".into());
    }
    if ray.direction == Vec3::ZERO { Err("a ray's direction must not be zero".into()) } else { Ok(ray) }
}
