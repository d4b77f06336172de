//! The short list of compiled operations whose conduct is known. Every other one may do anything.

mod list;

use crate::blocks::Base;
use list::Group;
pub use list::{OF_RATIONALS, UNCHANGING_DOMAINS};

/// What a compiled operation does besides giving its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conduct {
    /// Nothing, and equal arguments give equal results.
    Pure,
    /// The same, as long as no string is changed in place.
    ReadsText,
    /// The same, as long as no list is changed in place.
    ReadsLists,
    /// It may have effects, but it changes no string and no list.
    SparesText,
    /// It changes a list in place, but no string.
    ChangesLists,
    Unknown,
}

/// The conduct of the export `name` of a library's `domain`. `parameters` names the domain of each parameter.
pub fn conduct(base: Base, domain: &[u8], name: &[u8], parameters: &[&[u8]]) -> Conduct {
    let lists: &[(&[Group], Conduct)] = match base {
        Base::Prelude | Base::Aldor => &[
            (list::PURE, Conduct::Pure),
            (list::READS_TEXT, Conduct::ReadsText),
            (list::READS_LISTS, Conduct::ReadsLists),
            (list::CHANGES_LISTS, Conduct::ChangesLists),
            (list::SPARES_TEXT, Conduct::SparesText),
        ],
        Base::Other => &[(list::AXLLIB_PURE, Conduct::Pure), (list::AXLLIB_READS_TEXT, Conduct::ReadsText)],
        Base::Unknown => &[],
    };
    let has_it = |&(domains, names, wanted): &Group| {
        is_among(domain, domains) && is_among(name, names) && fit(domain, parameters, wanted)
    };
    let found = lists.iter().find(|(groups, _)| groups.iter().any(has_it));
    found.map_or(Conduct::Unknown, |&(_, conduct)| conduct)
}

/// Whether `word` is one of the `words`, which spaces divide.
pub fn is_among(word: &[u8], words: &str) -> bool {
    words.as_bytes().split(|&byte| byte == b' ').any(|own| own == word)
}

fn fit(domain: &[u8], parameters: &[&[u8]], wanted: &str) -> bool {
    let fits = |(wanted, &given): (&str, &&[u8])| match wanted {
        "_" => true,
        // The domain may go by another name, and no listed export has an overload that this would let in.
        "%" => given == domain || given == b"?",
        _ => given == wanted.as_bytes(),
    };
    wanted == "*"
        || (wanted.split(' ').count() == parameters.len() && wanted.split(' ').zip(parameters).all(fits))
}

#[cfg(test)]
mod tests {
    use super::{Base, Conduct, conduct};

    fn of(base: Base, call: &str) -> Conduct {
        let words: Vec<&[u8]> = call.split(' ').map(str::as_bytes).collect();
        conduct(base, words[0], words[1], &words[2..])
    }

    #[test]
    fn an_overload_has_its_own_conduct() {
        assert_eq!(of(Base::Aldor, "String coerce Character"), Conduct::ReadsText);
        assert_eq!(of(Base::Aldor, "String coerce String"), Conduct::Unknown);
        assert_eq!(of(Base::Aldor, "String coerce ?"), Conduct::Unknown);
        assert_eq!(of(Base::Aldor, "AldorInteger gcd ? ?"), Conduct::Pure);
        assert_eq!(of(Base::Aldor, "AldorInteger gcd Generator"), Conduct::Unknown);
        assert_eq!(of(Base::Aldor, "String << TextWriter String"), Conduct::SparesText);
        assert_eq!(of(Base::Aldor, "String << TextReader"), Conduct::Unknown);
    }

    #[test]
    fn spelling_is_no_evidence() {
        assert_eq!(of(Base::Aldor, "DoubleFloat add! DoubleFloat DoubleFloat"), Conduct::Pure);
        assert_eq!(of(Base::Aldor, "IntegerSegment step IntegerSegment"), Conduct::Unknown);
        assert_eq!(of(Base::Aldor, "MachineInteger random"), Conduct::Unknown);
        assert_eq!(of(Base::Other, "Integer + Integer Integer"), Conduct::Pure);
        assert_eq!(of(Base::Aldor, "Integer + Integer Integer"), Conduct::Unknown);
        assert_eq!(of(Base::Unknown, "Integer + Integer Integer"), Conduct::Unknown);
    }
}
