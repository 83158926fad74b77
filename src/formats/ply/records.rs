//! Steps through the records of an element.

use std::ops::Range;

use super::header::Element;
use super::values::{RecordStart, Values};
use crate::error::Diagnostic;
use crate::formats::runs::read_runs;

/// One vertex, face or other element. Both lists are indexed by property.
pub struct Record {
    pub start: RecordStart,
    pub scalars: Vec<f64>,
    pub lists: Vec<Vec<f64>>,
}

/// What is wrong with a record.
pub enum Fault {
    Here(String),
    /// The record needs an earlier one, about which this is.
    Earlier(Diagnostic),
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Here(cause)
    }
}

/// Reads an element on all cores. `read` gets the numbers of a run's records, and the values from its start.
pub fn read_in_runs<V: Values, T: Send>(
    element: &Element,
    values: &mut V,
    read: impl Fn(Range<usize>, &mut V) -> Result<T, Diagnostic> + Sync,
) -> Result<Vec<T>, Diagnostic> {
    let start = RecordStart { number: 0, offset: values.offset() };
    let (runs, end) = read_runs(start, &values.guess_cuts(element), |from, until| {
        let (mut values, number) =
            (values.at(from.offset), until.map_or(element.count, |until| until.number));
        Ok((read(from.number..number, &mut values)?, RecordStart { number, offset: values.offset() }))
    })?;
    *values = values.at(end.offset);
    Ok(runs)
}

#[inline(always)]
pub fn for_each_record(
    element: &Element,
    numbers: Range<usize>,
    values: &mut impl Values,
    mut visit: impl FnMut(&Record) -> Result<(), Fault>,
) -> Result<(), Diagnostic> {
    let count = element.properties.len();
    let start = RecordStart { number: 0, offset: 0 };
    let mut record = Record { start, scalars: vec![0.0; count], lists: vec![Vec::new(); count] };
    for number in numbers {
        let start = values.offset();
        record.start = RecordStart { number, offset: start };
        let in_record = |cause: String| format!("{} {number}: {cause}", element.name);
        for (index, property) in element.properties.iter().enumerate() {
            let Some(length_type) = property.length_type else {
                record.scalars[index] = values.next(property.scalar)?;
                continue;
            };
            let (length, list) = (values.next(length_type)?, &mut record.lists[index]);
            if f64::from(length as u32) != length {
                return Err(values.fail(start, in_record(format!("a list cannot have {length} entries"))));
            }
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(property.scalar)?);
            }
        }
        values.end_record()?;
        visit(&record).map_err(|fault| match fault {
            Fault::Here(cause) => values.fail(start, in_record(cause)),
            Fault::Earlier(error) => error,
        })?;
    }
    Ok(())
}

/// Returns the indices of some scalar properties, if all are there.
pub fn find_scalars<const N: usize>(element: &Element, names: [&[&str]; N]) -> Option<[usize; N]> {
    names.into_iter().map(|names| element.find(names, false)).collect::<Option<Vec<_>>>()?.try_into().ok()
}
