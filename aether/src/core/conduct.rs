//! The short list of compiled operations whose conduct is known. Every other one may do anything.

use crate::blocks::Base;

/// What a compiled operation does besides giving its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conduct {
    /// Nothing, and equal arguments give equal results.
    Pure,
    /// The same, as long as no string is changed in place.
    ReadsText,
    /// It may have effects, but it changes no string.
    SparesText,
    Unknown,
}

/// The conduct of the export `name` of a library's `domain`. `parameters` names the domain of each parameter.
pub fn conduct(_base: Base, domain: &[u8], name: &[u8], parameters: &[&[u8]]) -> Conduct {
    let has_text = domain == b"String" || parameters.contains(&&b"String"[..]);
    let is_basic = matches!(
        domain,
        b"AldorInteger"
            | b"MachineInteger"
            | b"Integer"
            | b"SingleInteger"
            | b"Boolean"
            | b"Character"
            | b"DoubleFloat"
            | b"String"
            | b"Symbol"
            | b"Tuple"
    );
    match name {
        b"<<" | b"error" | b"generator" | b"new" | b"random" => Conduct::SparesText,
        _ if name.ends_with(b"!") || !is_basic => Conduct::Unknown,
        _ if has_text => Conduct::ReadsText,
        _ => Conduct::Pure,
    }
}
