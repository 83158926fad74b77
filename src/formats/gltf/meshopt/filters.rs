//! Undoes the lossy forms in which attributes may be stored before they are compressed.

use serde::Deserialize;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

impl Filter {
    pub fn allows(self, stride: usize) -> bool {
        match self {
            Self::None | Self::Exponential => true,
            Self::Octahedral | Self::Color => matches!(stride, 4 | 8),
            Self::Quaternion => stride == 8,
        }
    }

    pub fn apply(self, mut bytes: Vec<u8>, stride: usize) -> Vec<u8> {
        let decode = match self {
            Self::None => return bytes,
            Self::Exponential => {
                for word in bytes.as_chunks_mut::<4>().0 {
                    let bits = i32::from_le_bytes(*word);
                    *word = libm::ldexpf((bits << 8 >> 8) as f32, bits >> 24).to_le_bytes();
                }
                return bytes;
            }
            Self::Octahedral => octahedral,
            Self::Quaternion => quaternion,
            Self::Color => color,
        };
        // The other filters take four signed components of one or two bytes, and give as many.
        let size = stride / 4;
        for element in bytes.chunks_exact_mut(stride) {
            let stored = std::array::from_fn(|index| match element[index * size..][..size] {
                [low, high] => i16::from_le_bytes([low, high]).into(),
                _ => element[index].cast_signed().into(),
            });
            for (target, value) in element.chunks_mut(size).zip(decode(stored, (1 << (8 * size)) - 1)) {
                target.copy_from_slice(&(value.round() as i32).to_le_bytes()[..size]);
            }
        }
        bytes
    }
}

/// The third component is the value that stands for 1. `mask` has all the bits of a component.
fn octahedral(stored: [i32; 4], mask: i32) -> [f32; 4] {
    let [x, y, one, w] = stored.map(|value| value as f32);
    let z = one - x.abs() - y.abs();
    let [x, y] = [x, y].map(|value| if value < 0.0 { value - z.min(0.0) } else { value + z.min(0.0) });
    let scale = (mask / 2) as f32 / (x * x + y * y + z * z).sqrt();
    [x * scale, y * scale, z * scale, w]
}

/// The largest component is left out. The last holds its index, and the value that stands for 1/√2.
fn quaternion([x, y, z, last]: [i32; 4], mask: i32) -> [f32; 4] {
    let [x, y, z] = [x, y, z].map(|value| value as f32 * std::f32::consts::FRAC_1_SQRT_2 / (last | 3) as f32);
    let mut parts = [(1.0 - x * x - y * y - z * z).max(0.0).sqrt(), x, y, z];
    parts.rotate_right(last as usize & 3);
    parts.map(|part| part * (mask / 2) as f32)
}

/// The colour is in YCoCg. The alpha's highest set bit tells how many bits all four have.
fn color([luma, orange, green, alpha]: [i32; 4], mask: i32) -> [f32; 4] {
    let (luma, alpha) = (luma & mask, alpha & mask);
    let most = (2 << alpha.max(1).ilog2()) - 1;
    [luma + orange - green, luma + green, luma - orange - green, (alpha << 1 & most) | (alpha & 1)]
        .map(|value| value as f32 * mask as f32 / most as f32)
}
