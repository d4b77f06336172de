//! Headers become lambdas: `f(x: A): B == e` is `f: (x: A) -> B == (x: A): B +-> e`, and likewise for macros.

use super::arguments;
use crate::places::Extent;
use crate::source::forest::{Children, Forest, Syntax};
use crate::source::{Outcome, problem};
use crate::{Tag, with_stack};

/// `head: result == body`, while parameter lists are being moved from the head into the other two.
struct Header {
    head: Syntax,
    result: Syntax,
    body: Syntax,
    packed: bool,
    at: Extent,
}

impl Header {
    /// Moves every parameter list, the last first.
    fn behead(&mut self, forest: &mut Forest) {
        if let Some([result]) = forest.unpack(self.result, Tag::Hide) {
            (self.result, self.packed) = (result, true);
        }
        while forest.tag(self.head) == Tag::Apply {
            let at = forest.extent(self.head);
            let mut parameters = arguments(forest, self.head);
            for parameter in &mut parameters {
                if forest.tag(*parameter) == Tag::Id {
                    *parameter =
                        forest.add(Tag::Declare, &[*parameter, Forest::NOTHING], forest.extent(*parameter));
                }
            }
            let list = forest.add(Tag::Comma, &parameters, at);
            self.head = forest.parts(self.head)[0];
            self.body = forest.add(
                if self.packed { Tag::PLambda } else { Tag::Lambda },
                &[list, self.result, self.body],
                self.at,
            );
            let all_declared = parameters
                .iter()
                .all(|&parameter| matches!(forest.tag(parameter), Tag::Declare | Tag::Define));
            self.result = if all_declared && !forest.is_nothing(self.result) {
                let arrow = forest.name(if self.packed { "->*" } else { "->" }, at);
                forest.add(
                    Tag::Apply,
                    &[arrow, if let [only] = *parameters { only } else { list }, self.result],
                    at,
                )
            } else {
                Forest::NOTHING
            };
        }
    }
}

pub fn definition(forest: &mut Forest, node: Syntax, left: Syntax, right: Syntax) -> Syntax {
    let [head, mut result] = forest.unpack(left, Tag::Declare).unwrap_or([left, Forest::NOTHING]);
    let is_category = matches!(forest.tag(result), Tag::Id | Tag::Apply) && !forest.is_name(result, "Type");
    if is_category && gives_add(forest, right) {
        result = forest.add(Tag::With, &[result, Forest::NOTHING], forest.extent(result));
    }
    let mut header = Header { head, result, body: right, packed: false, at: forest.extent(node) };
    if forest.tag(head) == Tag::Apply {
        let name = std::iter::successors(Some(head), |&inner| {
            (forest.tag(inner) == Tag::Apply).then(|| forest.parts(inner)[0])
        })
        .last();
        if let Some(name) = name.filter(|&name| forest.tag(name) == Tag::Id) {
            header.body = forest.add(Tag::Label, &[name, right], forest.extent(right));
        }
        header.behead(forest);
    }
    let left = if forest.is_nothing(header.result) {
        header.head
    } else if forest.tag(left) == Tag::Declare {
        forest.with_children(left, &[header.head, header.result])
    } else {
        forest.add(Tag::Declare, &[header.head, header.result], forest.extent(left))
    };
    forest.with_children(node, &[left, header.body])
}

/// Whether some result of `node` is plainly an `add`.
fn gives_add(forest: &Forest, node: Syntax) -> bool {
    with_stack(|| match (forest.tag(node), forest.parts(node)) {
        (Tag::Add, _) => true,
        (Tag::Exit | Tag::Return | Tag::Where, &[.., value]) => gives_add(forest, value),
        (Tag::If, &[_, then, otherwise]) => gives_add(forest, then) || gives_add(forest, otherwise),
        (Tag::Sequence, [earlier @ .., last]) => {
            let exits = earlier.iter().filter(|&&item| matches!(forest.tag(item), Tag::Exit | Tag::Return));
            exits.chain([last]).any(|&item| gives_add(forest, item))
        }
        _ => false,
    })
}

pub fn lambda(forest: &mut Forest, node: Syntax, [head, result, body]: [Syntax; 3]) -> Syntax {
    let [head, result] = forest.unpack(head, Tag::Declare).unwrap_or([head, result]);
    let mut header =
        Header { head, result, body, packed: forest.tag(node) == Tag::PLambda, at: forest.extent(node) };
    header.behead(forest);
    let parameters = as_list(forest, header.head);
    forest.with_children(node, &[parameters, header.result, header.body])
}

fn as_list(forest: &mut Forest, node: Syntax) -> Syntax {
    if forest.tag(node) == Tag::Comma { node } else { forest.add(Tag::Comma, &[node], forest.extent(node)) }
}

/// `f(x) ==> e` is `f ==> macro (x) +-> e`.
pub fn macro_header(
    forest: &mut Forest,
    node: Syntax,
    mut head: Syntax,
    mut body: Syntax,
) -> Outcome<Syntax> {
    if forest.tag(head) == Tag::Declare {
        return problem(forest.extent(head), "expected a macro's name and parameters, found a type as well");
    }
    while forest.tag(head) == Tag::Apply {
        let parameters = forest.add(Tag::Comma, &arguments(forest, head), forest.extent(head));
        body = forest.add(Tag::MLambda, &[parameters, body], forest.extent(node));
        head = forest.parts(head)[0];
    }
    if forest.tag(node) == Tag::MLambda {
        head = as_list(forest, head);
    }
    Ok(forest.with_children(node, &[head, body]))
}

/// What the body of a `macro` statement defines, written with `==>`.
pub fn macro_definitions(forest: &mut Forest, body: Syntax) -> Outcome<Syntax> {
    let at = forest.extent(body);
    match (forest.tag(body), forest.parts(body)) {
        (Tag::Paren, &[inside]) => with_stack(|| macro_definitions(forest, inside)),
        (Tag::Lambda, &[parameters, _, value]) => Ok(forest.add(Tag::MLambda, &[parameters, value], at)),
        (Tag::Define, &[left, right]) => Ok(forest.add(Tag::MDefine, &[left, right], at)),
        (Tag::Sequence, _) => forest.map(body, macro_definitions),
        (Tag::Where, &[context, inside]) => {
            let inside = with_stack(|| macro_definitions(forest, inside))?;
            Ok(forest.with_children(body, &[context, inside]))
        }
        (Tag::Export, &[what, ..]) => {
            let exported: Children = forest
                .items(what, Tag::Sequence)
                .into_iter()
                .filter(|&item| forest.tag(item) == Tag::Define)
                .collect();
            for definition in exported {
                let definition = macro_definitions(forest, definition)?;
                forest.exported_macros.push(definition);
            }
            Ok(Forest::NOTHING)
        }
        (Tag::Import, _) => problem(
            at,
            "aether cannot take macros from a compiled library; give it the compiler's dump of this file",
        ),
        _ => problem(at, "expected `name == text` after `macro`"),
    }
}
