//! Respells JSON that the format allows, but that the types of the `gltf` crate refuse.

/// Hides the keys `extras`, whose values may be of any type, and writes whole numbers such as `3.0` as
/// integers. Everything keeps its offset, so an error can be shown in the text as it was.
pub fn normalize(text: &str) -> String {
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
            if text.get(start..offset) == Some("\"extras\"") && text[offset..].trim_start().starts_with(':') {
                bytes[start + 1] = b'_';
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
