//! glTF allows an index or a count to be written as `3.0`, which the types of `gltf-json` refuse.
//!
//! Those types cannot be told otherwise, and reading them from a tree would cost errors their lines.

/// Rewrites whole numbers such as `3.0` as integers. Every value and offset stays the same, so an error can be
/// shown in the text as it was.
pub fn as_integers(text: &str) -> String {
    let (mut bytes, mut offset) = (text.as_bytes().to_vec(), 0);
    while let Some(&byte) = bytes.get(offset) {
        let start = offset;
        offset += 1;
        if byte == b'"' {
            while let Some(length) = bytes.get(offset..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
                offset += length + 1;
                if bytes[offset - 1] == b'"' {
                    break;
                }
                offset += 1;
            }
        } else if byte.is_ascii_digit() {
            offset += bytes[offset..].iter().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
            let number = &text[start..offset];
            if number.contains(['.', 'e', 'E'])
                && let Ok(value) = number.parse::<f64>()
                && value == f64::from(value as u32)
            {
                let integer = format!("{:<1$}", value as u32, number.len());
                if integer.len() == number.len() {
                    bytes[start..offset].copy_from_slice(integer.as_bytes());
                }
            }
        }
    }
    String::from_utf8(bytes).expect("only ASCII was changed")
}
