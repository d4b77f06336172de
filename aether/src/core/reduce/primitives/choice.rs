//! Which export of the library is which primitive, and where a default may stand in for compiled code.

use super::table::{BASIC, Export, KEPT_DEFAULTS, PRIMITIVES};
use super::{Carrier, Operation, Primitive};
use crate::blocks::DefId;
use crate::core::conduct::is_among;
use crate::core::reduce::value::Value;
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::names::Name;

fn carrier(domain: &[u8]) -> Carrier {
    match domain {
        b"AldorInteger" => Carrier::Integer,
        b"MachineInteger" => Carrier::Machine,
        b"DoubleFloat" => Carrier::Float,
        b"Boolean" => Carrier::Boolean,
        b"Character" => Carrier::Character,
        b"String" => Carrier::String,
        b"Tuple" => Carrier::Compound,
        b"IntegerSegment" | b"Generator" => Carrier::Sequence,
        _ => Carrier::Other,
    }
}

fn look_up<T: Copy>(table: &[(Export, T)], domain: &[u8], name: &[u8], arity: usize) -> Option<T> {
    let is_it =
        |(own, count, domains): Export| own.as_bytes() == name && count == arity && is_among(domain, domains);
    table.iter().find(|(export, _)| is_it(*export)).map(|&(_, found)| found)
}

/// The primitive for an export of a library domain, given the domains of its parameters.
pub fn select(domain: &[u8], name: &[u8], parameters: &[&[u8]]) -> Option<Primitive> {
    let operation = look_up(PRIMITIVES, domain, name, parameters.len())?;
    let is_meant = match (operation, parameters) {
        (Operation::Print, [writer, _]) => *writer == b"TextWriter",
        (Operation::ToString, [shown]) => is_among(shown, BASIC),
        (Operation::Convert, [from]) => *from != b"String",
        _ => true,
    };
    is_meant.then_some(Primitive { operation, carrier: carrier(domain) })
}

impl<H: Host> Core<'_, H> {
    /// Whether the export of the library's domain `owner` is known to compute what its category's default does.
    pub(in crate::core::reduce) fn keeps_default(&mut self, owner: DefId, export: TermId) -> bool {
        let Term::Export { name, .. } = self.terms.get(export) else { return false };
        let (parameters, names) = (self.parameter_types(export), &self.program.names);
        let is_reader = |&ty: &TermId| {
            self.library_head(ty).is_some_and(|head| is_among(names.bytes(head), "TextReader BinaryReader"))
        };
        let domain = self.program.definitions[owner].name;
        let calls = look_up(KEPT_DEFAULTS, names.bytes(domain), names.bytes(name), parameters.len());
        // The default would call what an `extend` defines, but the compiled code never does.
        !parameters.iter().any(is_reader)
            && calls.is_some_and(|calls| !self.is_extended_by_name(domain, calls))
    }

    /// Whether `primitive` is right for the domain that its export was instantiated with. The compiled code
    /// calls that domain's exports, which have to be the library's own.
    pub(in crate::core::reduce) fn suits_argument(&mut self, primitive: Primitive, export: TermId) -> bool {
        let (domains, calls) = match primitive.operation {
            Operation::Range | Operation::OpenRange => ("AldorInteger MachineInteger", "0 1 + <= >="),
            Operation::ToString => (BASIC, "<<"),
            _ => return true,
        };
        let argument = self.parameter_types(export).first().and_then(|&ty| self.library_domain_behind(ty));
        argument.is_some_and(|domain| {
            is_among(self.program.names.bytes(domain), domains) && !self.is_extended_by_name(domain, calls)
        })
    }

    /// Whether the program extends the library's `domain` with a definition of one of the `names`.
    pub(in crate::core::reduce) fn is_extended_by_name(&mut self, domain: Name, names: &str) -> bool {
        names.split(' ').any(|name| {
            let name = self.program.names.intern(name.as_bytes());
            self.implementations(name).into_iter().any(|id| {
                let program = &self.program;
                (program.extended_by(program.definitions[id].block))
                    .is_some_and(|base| program.is_library(base) && program.definitions[base].name == domain)
            })
        })
    }

    pub(in crate::core::reduce) fn parameter_types(&self, export: TermId) -> Vec<TermId> {
        let Term::Export { ty, .. } = self.terms.get(export) else { return Vec::new() };
        let Term::Map { parameters, .. } = self.terms.get(ty) else { return Vec::new() };
        self.terms.telescope(parameters).fields.iter().map(|field| field.ty).collect()
    }

    fn library_domain_behind(&mut self, ty: TermId) -> Option<Name> {
        self.library_head(ty).or_else(|| {
            let Ok(Value::Domain(frame)) = self.evaluate(ty, &None) else { return None };
            let owner = self.program.blocks[frame.block].owner?;
            self.program.is_library(owner).then(|| self.program.definitions[owner].name)
        })
    }
}
