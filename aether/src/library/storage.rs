//! Values as bytes. This is the only file that knows of bincode.

use bincode::Options;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

fn format() -> impl Options {
    bincode::DefaultOptions::new().with_varint_encoding().with_little_endian()
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    // Our types have nothing that bincode cannot write.
    format().serialize(value).unwrap_or_default()
}

pub fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Option<T> {
    format().with_limit(bytes.len() as u64).deserialize(bytes).ok()
}

/// `heading`, which names the format and its version, then a checksum, then the value.
pub fn seal(heading: &str, value: &impl Serialize) -> Vec<u8> {
    let body = encode(value);
    [heading.as_bytes(), &xxh3_128(&body).to_le_bytes(), &body].concat()
}

/// The value in a sealed file, unless the file has another heading or is damaged.
pub fn unseal<'a, T: Deserialize<'a>>(heading: &str, file: &'a [u8]) -> Option<T> {
    let (checksum, body) = file.strip_prefix(heading.as_bytes())?.split_first_chunk()?;
    (u128::from_le_bytes(*checksum) == xxh3_128(body)).then(|| decode(body))?
}
