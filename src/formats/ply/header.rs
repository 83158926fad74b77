//! What a PLY file says that it holds.

use crate::error::Diagnostic;
use crate::formats::words::{Lines, trim_name};
use crate::limits;
use crate::source::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl Scalar {
    fn read(lines: &mut Lines) -> Result<Self, Diagnostic> {
        let start = lines.skip_blank();
        Ok(match lines.word() {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(lines.expected(start, "a type such as `float`, `int` or `uchar`")),
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

pub struct Property<'a> {
    pub name: &'a str,
    pub scalar: Scalar,
    /// A list has the type of its length here.
    pub length_type: Option<Scalar>,
}

pub struct Element<'a> {
    pub name: &'a str,
    pub count: usize,
    pub properties: Vec<Property<'a>>,
    /// The element's line begins at this offset in the header.
    pub offset: usize,
}

impl Element<'_> {
    /// Returns the index of the scalar or list property that has one of `names`.
    pub fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        (self.properties.iter())
            .position(|property| names.contains(&property.name) && property.length_type.is_some() == is_list)
    }
}

pub struct Header<'a> {
    pub format: Format,
    pub elements: Vec<Element<'a>>,
    /// A face's `texnumber` picks one of these files.
    pub textures: Vec<&'a str>,
    /// This is the offset just after `end_header`.
    pub end: usize,
}

impl<'a> Header<'a> {
    pub fn read(source: &'a Source) -> Result<Self, Diagnostic> {
        let mut lines = Lines { source, offset: 0 };
        if !lines.statement().is_some_and(|(word, _)| word.eq_ignore_ascii_case("ply")) {
            return Err(lines.expected(0, "`ply`"));
        }
        let (mut format, mut elements, mut textures) = (None, Vec::<Element>::new(), Vec::new());
        loop {
            let Some((keyword, offset)) = lines.statement() else {
                return Err(lines.expected(lines.offset, "`end_header`"));
            };
            let start = lines.offset;
            match (keyword, elements.last_mut()) {
                ("format", _) => {
                    let start = lines.skip_blank();
                    format = Some(match lines.word() {
                        "ascii" => Format::Ascii,
                        "binary_little_endian" => Format::LittleEndian,
                        "binary_big_endian" => Format::BigEndian,
                        _ => {
                            return Err(lines
                                .expected(start, "`ascii`, `binary_little_endian` or `binary_big_endian`"));
                        }
                    });
                }
                ("element", _) => {
                    let (name, start) = (lines.word(), lines.skip_blank());
                    let count = lines.word().parse().ok().filter(|&count| count <= limits::PRIMITIVES);
                    let count = count.ok_or_else(|| {
                        lines.expected(start, &format!("a count up to the limit of {}", limits::PRIMITIVES))
                    })?;
                    elements.push(Element { name, count, properties: Vec::new(), offset });
                }
                ("property", None) => return Err(lines.fail(offset, "a property must follow an `element`")),
                ("property", Some(element)) => {
                    let length_type = if lines.word() == "list" {
                        Some(Scalar::read(&mut lines)?)
                    } else {
                        lines.offset = start;
                        None
                    };
                    element.properties.push(Property {
                        length_type,
                        scalar: Scalar::read(&mut lines)?,
                        name: lines.word(),
                    });
                }
                ("comment", _) => {
                    let comment = lines.rest_of_line().trim_start().split_once([' ', '\t']);
                    let texture = comment.filter(|(word, _)| word.eq_ignore_ascii_case("TextureFile"));
                    textures.extend(texture.map(|(_, name)| trim_name(name)));
                }
                ("end_header", _) => {
                    let format =
                        format.ok_or_else(|| lines.fail(offset, "the header has no `format` line"))?;
                    return Ok(Self { format, elements, textures, end: start });
                }
                // Other lines are comments, which some exporters write without the keyword.
                _ => {}
            }
            lines.skip_line();
        }
    }

    /// Refuses counts that `length` bytes of data cannot hold, before room is made for them.
    pub fn check_counts(&self, source: &Source, length: usize) -> Result<(), Diagnostic> {
        let min_bytes = |property: &Property| match self.format {
            Format::Ascii => 2,
            _ => property.length_type.unwrap_or(property.scalar).bytes() as u64,
        };
        let mut needed = 0u64;
        for Element { name, count, properties, offset } in &self.elements {
            needed = needed
                .saturating_add(properties.iter().map(min_bytes).sum::<u64>().saturating_mul(*count as u64));
            if needed > length as u64 {
                let message =
                    format!("the header claims {count} of `{name}`, but the file ends too soon for that");
                return Err(source.point(Diagnostic::new(message), *offset));
            }
        }
        Ok(())
    }
}
