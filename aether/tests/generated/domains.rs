//! Writes domains that make other instances of themselves, heirs of them, and code that asks what they have.

use crate::program::Generator;
use crate::sizes::{Size, Sizes};

impl Generator {
    /// The definitions of a family of domains, and expressions that use them.
    pub fn domain_family(&mut self) -> (String, Vec<String>) {
        let [category, extra, domain, heir, probe] =
            ["Sized", "Extra", "Grid", "Heir", "probe"].map(|stem| self.fresh_name(stem));
        let (scope, own) = (Sizes::with_unknown("n"), Size::of("n"));
        let shown = own.and(self.random.below(2));
        let (has_extra, has_condition) = (self.random.one_in(2), self.random.one_in(2));
        let mut lines = vec![
            format!("{extra}: Category == with {{ extra: Integer }};"),
            format!(
                "{category}(n: Integer): Category == with {{ make: Integer -> %; value: % -> Integer; shown: % -> Row({}) }};",
                self.size(&shown, &scope)
            ),
        ];
        let declared = format!(
            "{category}({}) with {{ {}bigger: % -> {domain}({}){} }}",
            self.size(&own, &scope),
            if has_extra { format!("{extra}; ") } else { String::new() },
            self.size(&own.and(1), &scope),
            if has_condition { "; if n > 1 then wide: % -> Integer" } else { "" },
        );
        let body = self.domain_body(&domain, &shown, has_extra, has_condition);
        lines.push(format!("{domain}(n: Integer): {declared} == add {{ {body} }}"));
        let size = self.random.below(4);
        let [one, same, next] = [size, size, size + 1].map(|own| format!("{domain}({})", self.index(own)));
        let mut uses = vec![format!("(value${next})((bigger${one})((make${same})(2)))")];
        if has_condition {
            let form =
                ["if k > 1 then wide(x) else 0", "{ k > 1 => wide(x); 0 }", "{ k <= 1 => 0; wide(x) }"]
                    [self.random.below(3)];
            let name = self.fresh_name("width");
            lines.push(format!("{name}(k: Integer, x: {domain}(k)): Integer == {form};"));
            uses.push(format!("{name}({}, (make${one})(1))", self.index(size)));
        }
        let (definition, instance) = self.heir(&heir, &category, &domain, size);
        lines.push(definition);
        uses.push(format!(
            "measure({}, (shown${instance})((make${instance})(4)))",
            self.index(size + shown.plus)
        ));
        let form = [
            "if D has # then extra$D else 0",
            "{ D has # => extra$D; 0 }",
            "{ not (D has #) => 0; extra$D }",
        ][self.random.below(3)];
        lines.push(format!("{probe}(D: Type): Integer == {};", form.replace('#', &extra)));
        uses.extend([one, instance].map(|subject| format!("{probe}({subject})")));
        (lines.join("\n"), uses)
    }

    fn domain_body(&mut self, domain: &str, shown: &Size, has_extra: bool, has_condition: bool) -> String {
        let (mut scope, own, mut parts) = (Sizes::with_unknown("n"), Size::of("n"), Vec::new());
        if self.random.one_in(2) {
            parts.push(self.local_size(&mut scope));
        }
        let held = self.some_size(&scope);
        let (rep, made, read) = match self.random.one_in(2) {
            true => ("Integer".to_owned(), "k + n".to_owned(), "rep x".to_owned()),
            false => {
                let [rep, made, read] = [0; 3].map(|_| self.size(&held, &scope));
                (format!("Row({rep})"), format!("(row$Row({made}))(k)"), format!("measure({read}, rep x)"))
            }
        };
        parts.extend([format!("Rep == {rep}"), format!("make(k: Integer): % == per({made})")]);
        let more = if self.random.one_in(2) { self.sized_body(&scope, None, 0) } else { "n".into() };
        parts.push(format!(
            "value(x: %): Integer == {{ y{} == x; ({}) + more() }}",
            if self.random.one_in(2) { "" } else { ": %" },
            read.replace("rep x", "rep y")
        ));
        parts.push(format!("local more(): Integer == {more}"));
        parts.push(format!(
            "shown(x: %): Row({}) == {}",
            self.size(shown, &scope),
            self.sized_row(shown, &scope)
        ));
        let qualifier = if self.random.one_in(2) {
            format!("${domain}({})", self.size(&own.and(1), &scope))
        } else {
            String::new()
        };
        parts.push(format!(
            "bigger(x: %): {domain}({}) == (make{qualifier})(value x)",
            self.size(&own.and(1), &scope)
        ));
        parts.extend(has_extra.then(|| "extra: Integer == n + 5".into()));
        parts.extend(has_condition.then(|| "if n > 1 then { wide(x: %): Integer == n + value x }".into()));
        parts.join(";\n    ")
    }

    /// An heir with or without a parameter, and its instance of this size.
    fn heir(&mut self, heir: &str, category: &str, parent: &str, size: usize) -> (String, String) {
        let body = ["", "value(x: %): Integer == 7"][self.random.below(2)];
        if self.random.one_in(2) {
            let [declared, given] = [0; 2].map(|_| self.index(size));
            return (
                format!("{heir}: {category}({declared}) == {parent}({given}) add {{ {body} }}"),
                heir.into(),
            );
        }
        let (scope, own) = (Sizes::with_unknown("j"), Size::of("j").and(size.min(1)));
        let [declared, given] = [0; 2].map(|_| self.size(&own, &scope));
        let definition =
            format!("{heir}(j: Integer): {category}({declared}) == {parent}({given}) add {{ {body} }}");
        (definition, format!("{heir}({})", size - own.plus))
    }
}
