//! Categories, domains, heirs and extensions.

use crate::model::{Atom, Category, Domain, Export, Scope, Test, Type};
use crate::program::{Feature, Writer};

const EXPORTS: &[Export] =
    &[Export::Flag, Export::Ask, Export::Word, Export::Item, Export::Fetch, Export::Make, Export::Open];

/// Operations of `Integer` that an extension may replace.
const REPLACEMENTS: &[&str] = &[
    "{ quo: (%, %) -> % } == add { (a: %) quo (b: %): % == a }",
    "{ -: (%, %) -> % } == add { (a: %) - (b: %): % == a }",
    "{ prev: % -> % } == add { prev(a: %): % == a }",
    "{ >: (%, %) -> Boolean } == add { (a: %) > (b: %): Boolean == true }",
    "{ 1: % } == add { 1: % == 0 }",
];

impl Export {
    fn name(self) -> &'static str {
        ["flag", "ask", "word", "item", "fetch", "make", "open"][self as usize]
    }

    /// The type of the constant, or of the function's result.
    fn result(self) -> Type {
        match self {
            Export::Flag | Export::Ask | Export::Open => Type::Boolean,
            Export::Word => Type::String,
            Export::Item | Export::Fetch => Type::Pick(Test { text: "(flag$%)".into(), belief: None }),
            Export::Make => Type::Named("%".into()),
        }
    }

    pub fn signature(self) -> String {
        let ty =
            ["Boolean", "() -> Boolean", "String", "Pick(flag$%)", "() -> Of(%)", "() -> %", "% -> Boolean"];
        format!("{}: {}", self.name(), ty[self as usize])
    }

    pub fn used_from(self, domain: &Domain) -> Option<Atom> {
        let ty = match self {
            Export::Open => return None,
            Export::Flag | Export::Word | Export::Item => self.result(),
            Export::Ask | Export::Fetch | Export::Make => Type::Thunk(Box::new(self.result())),
        };
        let belief = domain.flag.filter(|_| self == Export::Flag);
        Some(Atom::new(format!("({}${})", self.name(), domain.text), &ty.of_domain(domain), belief))
    }
}

fn merged(exports: &[&[Export]]) -> Vec<Export> {
    let mut all = exports.concat();
    all.sort();
    all.dedup();
    all
}

impl Writer {
    /// One whose signature needs no other.
    pub fn some_export(&mut self) -> Export {
        self.random.among(&[Export::Flag, Export::Ask, Export::Word, Export::Make, Export::Open])
    }

    fn some_exports(&mut self) -> Vec<Export> {
        let mut exports = Vec::new();
        for _ in 0..1 + self.random.below(2) {
            exports.extend(match self.random.among(EXPORTS) {
                dependent @ (Export::Item | Export::Fetch) => vec![Export::Flag, dependent],
                Export::Make | Export::Open => vec![Export::Make, Export::Open],
                other => vec![other],
            });
        }
        merged(&[&exports])
    }

    pub fn signatures(exports: &[Export]) -> String {
        let needs_parent = exports.contains(&Export::Fetch);
        let written = |own: &Export| {
            if needs_parent && *own == Export::Flag { "Flagged".into() } else { own.signature() }
        };
        exports.iter().map(written).collect::<Vec<_>>().join("; ")
    }

    /// The definition of `export` in `domain`, whose belief of its `flag` it keeps up to date.
    fn definition(&mut self, scope: &Scope, export: Export, domain: &mut Domain) -> String {
        let representation = domain.representation.clone().unwrap_or(Type::Integer);
        let mut own = scope.inner();
        own.facts.extend(domain.flag.map(|flag| ("(flag$%)".to_owned(), flag)));
        match export {
            Export::Flag => {
                let test = self.test(scope);
                domain.flag = scope.belief(&test);
                format!("flag: Boolean == {}", test.text)
            }
            Export::Ask => format!("ask(): Boolean == {}", self.body(scope, &Type::Boolean).text),
            Export::Word => format!("word: String == {}", self.text(scope, &Type::String)),
            Export::Item => format!("item: Pick(flag$%) == {}", self.text(&own, &export.result())),
            Export::Fetch => format!("fetch(): Of(%) == {}", self.text(&own, &export.result())),
            Export::Make => format!("make(): % == per({})", self.text(scope, &representation)),
            Export::Open => {
                format!(
                    "open(x: %): Boolean == {}",
                    self.inspection(scope, "rep x", &representation).unwrap_or("true".into())
                )
            }
        }
    }

    fn definitions(&mut self, scope: &Scope, exports: &[Export], domain: &mut Domain) -> String {
        let mut text = String::new();
        for &export in exports {
            if self.uses(Feature::Conditions) && self.random.one_in(4) {
                let test = self.test(scope);
                let [then, otherwise] = [true, false]
                    .map(|outcome| self.definition(&scope.assuming(&test, outcome), export, domain));
                domain.flag = domain.flag.filter(|_| export != Export::Flag);
                let rest =
                    if self.slips_once_in(4) { String::new() } else { format!(" else {{ {otherwise} }}") };
                text += &format!("if {} then {{ {then} }}{rest}; ", test.text);
            } else if !self.slips_once_in(25) {
                text += &(self.definition(scope, export, domain) + "; ");
            }
        }
        text
    }

    pub fn category(&mut self, scope: &mut Scope) -> String {
        let (name, parent) =
            (self.name("C"), self.random.recent(scope.categories.clone()).filter(|_| self.random.one_in(2)));
        let own = if self.random.one_in(3) { Vec::new() } else { self.some_exports() };
        let Category { text: parent, exports, defaults } = parent.unwrap_or_default();
        let exports = merged(&[&own, &exports]);
        let mut defaulted = exports.clone();
        defaulted.retain(|own| !matches!(own, Export::Make | Export::Open) && self.random.one_in(3));
        let mut inner = scope.inner();
        inner.atoms.extend(
            exports
                .contains(&Export::Flag)
                .then(|| Atom::new("(flag$%)", &Type::Boolean, None))
                .filter(|_| !defaulted.contains(&Export::Flag)),
        );
        let bodies: String = defaulted
            .iter()
            .map(|&export| {
                format!("; default {{ {} }}", self.definition(&inner, export, &mut Domain::default()))
            })
            .collect();
        let (header, arguments) = match self.random.below(if self.uses(Feature::Conditions) { 4 } else { 12 })
        {
            0 => ("(T: Type)", vec!["(Integer)", "(String)"]),
            1 => ("(n: Integer)", vec!["(1)", "(2)"]),
            _ => ("", vec![""]),
        };
        let defaults = merged(&[&defaults, &defaulted]);
        let instance = |argument| Category {
            text: format!("{name}{argument}"),
            exports: exports.clone(),
            defaults: defaults.clone(),
        };
        scope.categories.extend(arguments.into_iter().map(instance));
        let members = Self::signatures(&own) + &bodies;
        format!("define {name}{header}: Category == {parent} with {{ {} }}", members.trim_start_matches("; "))
    }

    /// The latest category that takes a type, at the latest type parameter.
    pub fn respecialise(&mut self, scope: &mut Scope) {
        let general = scope.categories.iter().rfind(|own| own.text.ends_with("(Integer)")).cloned();
        if let Some((category, (name, _))) = general.zip(scope.types.last()) {
            scope.categories.push(Category { text: category.text.replace("Integer", name), ..category });
        }
    }

    pub fn domain(&mut self, scope: &mut Scope) -> String {
        let (name, mut inner) = (self.name("D"), self.function_scope(scope));
        let parameters: Vec<_> =
            (0..self.random.among(&[0, 0, 1, 1, 2])).map(|_| self.parameter(scope, &mut inner)).collect();
        let listed = |each: &dyn Fn(&[String; 3]) -> String| match &parameters[..] {
            [] => name.clone(),
            all => format!("{name}({})", all.iter().map(each).collect::<Vec<_>>().join(", ")),
        };
        let (header, text) =
            (listed(&|own| format!("{}: {}", own[0], own[1])), listed(&|own| own[2].clone()));
        let parent = self.random.recent(scope.domains.clone()).filter(|_| self.uses(Feature::Inheritance));
        let named = self
            .random
            .recent(inner.categories.clone())
            .filter(|_| !self.random.one_in(4))
            .unwrap_or_default();
        let is_conditional = self.uses(Feature::Conditions) && self.random.one_in(2);
        let base = parent.clone().unwrap_or_default();
        let own = if parent.is_some() && !self.random.one_in(3) {
            base.exports.clone()
        } else {
            self.some_exports()
        };
        let (always, sometimes) =
            if is_conditional { (Category::default(), named) } else { (named, Category::default()) };
        let exports = merged(&[&own, &always.exports]);
        let categories = vec![always.text.clone()];
        let mut domain = Domain {
            text,
            header: Some(header.clone()),
            exports: exports.clone(),
            categories,
            conditional: None,
            ..base.clone()
        };
        let mut members = self.inner_state(&mut inner);
        if domain.representation.is_none() || self.slips_once_in(3) {
            domain.representation = Some(self.some_type(&inner));
        }
        members.extend(
            domain.representation.iter().map(|own| format!("Rep == {}; import from Rep; ", own.text())),
        );
        let mut defined = exports;
        defined.retain(|own| {
            !(base.exports.contains(own) || always.defaults.contains(own)) || self.random.one_in(2)
        });
        members += &self.definitions(&inner, &defined, &mut domain);
        let mut declared = Self::signatures(&own);
        if is_conditional {
            let (test, extra) = (self.test(&inner), vec![self.some_export()]);
            let promised = if sometimes.text.is_empty() {
                Category { text: extra[0].signature(), exports: extra, ..sometimes }
            } else {
                sometimes
            };
            let mut more = promised.exports.clone();
            more.retain(|own| !domain.exports.contains(own));
            let bodies = self.definitions(&inner.assuming(&test, true), &more, &mut domain.clone());
            declared += &format!("; if {} then {{ {} }}", test.text, promised.text);
            members += &format!("if {} then {{ {bodies} }}; ", test.text);
            let outside = parameters.iter().fold(test.text, |text, own| text.replace(&own[0], &own[2]));
            domain.conditional = Some((outside, promised));
        }
        for [parameter, _, argument] in parameters.iter().filter(|own| own[1] == "Type") {
            let (holds, meaning) = (self.random.one_in(2), self.type_argument(&Scope::default()).1);
            declared += &format!("; which: {parameter} -> Boolean");
            members += &format!("which(x: {parameter}): Boolean == {holds}; ");
            let call =
                format!("((which${})(({})@{argument}))", domain.text, self.text(&Scope::default(), &meaning));
            scope
                .atoms
                .extend((meaning.text() == *argument).then(|| Atom::new(call, &Type::Boolean, Some(holds))));
        }
        scope.domains.push(domain);
        let category = match parent.is_some() && parameters.is_empty() && self.random.one_in(5) {
            true => String::new(),
            false => format!(": {} with {{ {declared} }}", always.text),
        };
        format!("{header}{category} == {} add {{ {} }}", base.text, Self::with_free(scope, &members))
    }

    fn inner_state(&mut self, inner: &mut Scope) -> String {
        match self.random.below(8) {
            0 if self.uses(Feature::Effects) => self.stateful_function(inner) + "; ",
            1 if self.uses(Feature::Effects) || self.uses(Feature::Jumps) => self.variable(inner) + "; ",
            2 => self.declaration(inner) + "; ",
            _ => String::new(),
        }
    }

    /// Takes a domain of one Boolean at the latest test, so that what it has depends on the branch. It may get a name.
    pub fn another_instance(&mut self, scope: &mut Scope) -> String {
        let takes_test = |own: &&Domain| {
            own.header.as_ref().is_some_and(|own| own.ends_with(": Boolean)") && !own.contains(','))
        };
        let (Some(domain), Some(test)) =
            (scope.domains.iter().rfind(takes_test).cloned(), scope.tests.last())
        else {
            return String::new();
        };
        let mut text = format!("{}({})", domain.text.split('(').next().unwrap(), test.text);
        let conditional = domain.conditional.clone().map(|own| (test.text.clone(), own.1));
        let mut definition = String::new();
        if self.random.one_in(3) {
            let name = self.name("A");
            (definition, text) = (format!("{name} == {text}; "), name);
        }
        scope.domains.push(Domain { text, flag: None, conditional, ..domain });
        definition
    }

    pub fn extension(&mut self, scope: &mut Scope) -> String {
        let place = scope.domains.iter().rposition(|own| own.header.is_some());
        let Some(place) = place.filter(|_| !self.uses(Feature::Recursion)) else {
            return format!("extend Integer: with {}", self.random.among(REPLACEMENTS));
        };
        let mut domain = scope.domains[place].clone();
        let named =
            self.random.recent(scope.categories.clone()).filter(|own| !own.exports.contains(&Export::Make));
        let named = named.unwrap_or_default();
        let own = [self.random.among(&[Export::Flag, Export::Flag, Export::Ask, Export::Word])];
        let mut exports = merged(&[&own, &named.exports]);
        exports.retain(|export| own.contains(export) || !domain.exports.contains(export));
        let members = self.definitions(&scope.inner(), &exports, &mut domain);
        let mut header = domain.header.clone().unwrap();
        if self.random.one_in(2) {
            header = header.replace(": Type", ": OutputType");
        }
        domain.exports = merged(&[&domain.exports, &exports]);
        domain.categories.push(named.text.clone());
        scope.domains[place] = domain;
        format!(
            "extend {header}: {} with {{ {} }} == add {{ {members} }}",
            named.text,
            Self::signatures(&own)
        )
    }
}
