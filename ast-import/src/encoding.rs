//! Undoing what editors do to a file: byte-order marks, UTF-16 and old Macintosh line ends.

use std::borrow::Cow;

/// The bytes of a file as the readers take them. Anything that is not UTF-16 keeps its encoding.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut text = characters(bytes);
    if ends_lines_in_returns(&text) {
        replace(text.to_mut(), b'\r', b'\n');
    }
    text
}

/// `text` in the encoding of the file `model`, and with its byte-order mark. Undoes [`decode`], unless that lost something.
pub fn encode_like(text: &[u8], model: &[u8]) -> Vec<u8> {
    let ((mark, units), mut text) = (encoding_of(model), text.to_vec());
    if ends_lines_in_returns(&characters(model)) {
        replace(&mut text, b'\n', b'\r');
    }
    let utf16 =
        |pair: fn(u16) -> [u8; 2]| String::from_utf8_lossy(&text).encode_utf16().flat_map(pair).collect();
    let encoded = match units {
        Units::Bytes => text,
        Units::LittleEndian => utf16(u16::to_le_bytes),
        Units::BigEndian => utf16(u16::to_be_bytes),
    };
    [&model[..mark], &encoded].concat()
}

enum Units {
    Bytes,
    LittleEndian,
    BigEndian,
}

/// The length of a file's byte-order mark, and the units after it.
fn encoding_of(bytes: &[u8]) -> (usize, Units) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (3, Units::Bytes),
        [0xFF, 0xFE, ..] => (2, Units::LittleEndian),
        [0xFE, 0xFF, ..] => (2, Units::BigEndian),
        // Every format opens with an ASCII character.
        [1..=127, 0, ..] => (0, Units::LittleEndian),
        [0, 1..=127, ..] => (0, Units::BigEndian),
        _ => (0, Units::Bytes),
    }
}

fn characters(bytes: &[u8]) -> Cow<'_, [u8]> {
    match encoding_of(bytes) {
        (mark, Units::Bytes) => Cow::Borrowed(&bytes[mark..]),
        (mark, Units::LittleEndian) => from_utf16(&bytes[mark..], u16::from_le_bytes),
        (mark, Units::BigEndian) => from_utf16(&bytes[mark..], u16::from_be_bytes),
    }
}

/// Beside line feeds, a lone carriage return may be part of a string.
fn ends_lines_in_returns(text: &[u8]) -> bool {
    memchr::memchr(b'\n', text).is_none() && memchr::memchr(b'\r', text).is_some()
}

fn replace(text: &mut [u8], old: u8, new: u8) {
    text.iter_mut().filter(|byte| **byte == old).for_each(|byte| *byte = new);
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    let mut text: String =
        characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    text.extend(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER));
    Cow::Owned(text.into_bytes())
}
