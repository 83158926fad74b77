//! Typed views of binary data. Nothing is copied, so only the elements that are read cost anything.

use std::sync::OnceLock;

use gltf_json::accessor::{ComponentType, sparse};

use super::buffers::Buffers;
use super::schema::{Problem, Root, entry, known, within};
use crate::description::SharedBytes;

/// Elements at even intervals, all of which are known to lie within the bytes.
struct Strided {
    bytes: SharedBytes,
    stride: usize,
    kind: ComponentType,
}

impl Strided {
    #[inline(always)]
    fn component(&self, index: usize, component: usize) -> f64 {
        let bytes = &self.bytes[index * self.stride + component * self.kind.size()..];
        let word = || [bytes[0], bytes[1], bytes[2], bytes[3]];
        match self.kind {
            ComponentType::I8 => bytes[0].cast_signed().into(),
            ComponentType::U8 => bytes[0].into(),
            ComponentType::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            ComponentType::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            ComponentType::U32 => u32::from_le_bytes(word()).into(),
            ComponentType::F32 => f32::from_le_bytes(word()).into(),
        }
    }
}

pub struct Accessor {
    pub count: usize,
    pub components: usize,
    /// Whole numbers that stand for fractions are divided by this.
    divisor: Option<f64>,
    /// Without data, the elements are zero.
    data: Option<Strided>,
    /// The elements at these ascending indices are replaced by these values.
    sparse: Option<(Vec<u32>, Strided)>,
}

impl Accessor {
    /// Returns an accessor of the described type that holds only zeros.
    pub fn zeros(described: &gltf_json::Accessor) -> Result<Self, Problem> {
        let divisor = match known(&described.component_type, "componentType")?.0 {
            ComponentType::I8 => 127.0,
            ComponentType::U8 => 255.0,
            ComponentType::I16 => 32_767.0,
            ComponentType::U16 => 65_535.0,
            ComponentType::U32 | ComponentType::F32 => 1.0,
        };
        let count = described.count.0;
        Ok(Self {
            count: u32::try_from(count).map_err(|_| format!("a `count` of {count} is too great"))? as usize,
            components: known(&described.type_, "type")?.multiplicity(),
            divisor: (described.normalized && divisor > 1.0).then_some(divisor),
            data: None,
            sparse: None,
        })
    }

    /// Replaces the elements by some that a decoder gave, not yet normalised.
    pub fn with_values(self, values: &[f32]) -> Self {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let data = Strided { bytes: bytes.into(), stride: 4 * self.components, kind: ComponentType::F32 };
        Self { count: values.len() / self.components, data: Some(data), ..self }
    }

    /// Returns an element's first components, and zero for those that it lacks.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = self
            .sparse
            .as_ref()
            .and_then(|(indices, values)| Some((values, indices.binary_search(&(index as u32)).ok()?)));
        let Some((data, index)) = replaced.or(self.data.as_ref().map(|data| (data, index))) else {
            return [0.0; N];
        };
        let mut element = [0.0; N];
        for (component, value) in element.iter_mut().enumerate().take(self.components) {
            *value = self.normalize(data.component(index, component));
        }
        element
    }

    #[inline]
    pub fn normalize(&self, stored: f64) -> f64 {
        self.divisor.map_or(stored, |divisor| (stored / divisor).max(-1.0))
    }

    /// Refuses an accessor that lacks any of `count` elements, or has a wrong number of components.
    pub fn expect(&self, name: &str, count: usize, components: &[usize]) -> Result<&Self, Problem> {
        if !components.contains(&self.components) {
            return Err(format!(
                "{name} has {} components to an element, and needs {}",
                self.components, components[0]
            ));
        } else if self.count < count {
            return Err(format!("{name} has {} elements, and needs {count}", self.count));
        }
        Ok(self)
    }
}

/// A file's accessors, each checked when it is first used.
pub struct Accessors<'a> {
    pub root: &'a Root,
    pub buffers: &'a Buffers<'a>,
    opened: Vec<OnceLock<Result<Accessor, Problem>>>,
}

impl<'a> Accessors<'a> {
    pub fn new(root: &'a Root, buffers: &'a Buffers) -> Self {
        Self { root, buffers, opened: root.accessors.iter().map(|_| OnceLock::new()).collect() }
    }

    pub fn get(&self, index: usize) -> Result<&Accessor, Problem> {
        let described = entry(&self.root.accessors, "accessors", index)?;
        let opened =
            self.opened[index].get_or_init(|| self.open(described).map_err(within("accessors", index)));
        opened.as_ref().map_err(Clone::clone)
    }

    fn open(&self, described: &gltf_json::Accessor) -> Result<Accessor, Problem> {
        let (mut accessor, kind) =
            (Accessor::zeros(described)?, known(&described.component_type, "componentType")?.0);
        if let Some(view) = described.buffer_view {
            let offset = described.byte_offset.unwrap_or_default().0;
            accessor.data =
                Some(self.strided(view.value(), offset, accessor.count as u64, kind, accessor.components)?);
        }
        if let Some(sparse::Sparse { count, indices, values, .. }) = &described.sparse {
            let index_kind = known(&indices.component_type, "componentType")?.0;
            let stored =
                self.strided(indices.buffer_view.value(), indices.byte_offset.0, count.0, index_kind, 1)?;
            let indices: Vec<u32> =
                (0..count.0 as usize).map(|index| stored.component(index, 0) as u32).collect();
            if !indices.is_sorted_by(|a, b| a < b)
                || indices.last().is_some_and(|&last| last as usize >= accessor.count)
            {
                return Err(format!(
                    "its sparse indices must ascend, and stay below its count of {}",
                    accessor.count
                ));
            }
            let values = self.strided(
                values.buffer_view.value(),
                values.byte_offset.0,
                count.0,
                kind,
                accessor.components,
            )?;
            accessor.sparse = Some((indices, values));
        }
        Ok(accessor)
    }

    fn strided(
        &self,
        view: usize,
        offset: u64,
        count: u64,
        kind: ComponentType,
        components: usize,
    ) -> Result<Strided, Problem> {
        let (bytes, size) = (self.buffers.view(view)?, kind.size() * components);
        let stride = self.root.buffer_views[view]
            .byte_stride
            .map(|stride| stride.0)
            .filter(|&stride| stride > 0)
            .unwrap_or(size);
        if stride < size {
            return Err(format!(
                "its elements have {size} bytes, but bufferViews[{view}] has a stride of {stride}"
            ));
        }
        let length = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride as u64).saturating_add(size as u64));
        let bytes = bytes.slice(offset, length).ok_or_else(|| {
            format!(
                "{count} elements from byte {offset} pass the end of bufferViews[{view}], which has {} bytes",
                bytes.len()
            )
        })?;
        Ok(Strided { bytes, stride, kind })
    }
}
