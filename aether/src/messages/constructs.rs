//! The words for what aether does not model, and for statements that are out of place.

use crate::blocks::{Construct, Misplacement};

/// What follows "aether does not check".
pub(super) fn construct(construct: Construct) -> &'static str {
    match construct {
        Construct::ArgumentsForComputedType => "several arguments for a computed type",
        Construct::Assignment => "this assignment",
        Construct::Catch => "this `catch`",
        Construct::CategoryWithoutElse => "an `if` between categories that has no `else`",
        Construct::LabelInVariable => "a field that a variable selects",
        Construct::Raw => "a conversion to or from a `Raw` type",
        Construct::ConditionalDefault => "an export that only a conditional default supplies",
        Construct::ExitAmongMembers => "an exit from the top level or from an `add`",
        Construct::ConstantInLoop => "a constant that is defined inside a loop",
        Construct::DeclarationAsArgument => "a declaration among arguments",
        Construct::DeclarationForm => "this form of declaration",
        Construct::DeepExpression => "an expression that nests too deeply",
        Construct::DefaultDeclaration => "a `default` declaration",
        Construct::DependentAssignment => "an assignment of values that depend on each other",
        Construct::ExportDeclaration => "an `export` declaration",
        Construct::ExportForm => "this form of export",
        Construct::Extension => "this `extend`",
        Construct::ExtensionOfOtherParameters => {
            "an `extend` whose parameters have other types than its domain's"
        }
        Construct::FluidOfTwoTypes => "a `fluid` name that has two types",
        Construct::ForeignDeclaration => "a foreign declaration",
        Construct::GeneratorWithoutLibrary => "a generator without its library",
        Construct::HasTest => "this `has` test",
        Construct::InnerExtension => "`extend` below the top level",
        Construct::LanguageTypes => "a program that declares the language's own types",
        Construct::LibraryDefault => "a default of this library category",
        Construct::LibraryQualifier => "a name that is qualified by a library in which it does not find it",
        Construct::LoopVariableInType => "a loop's variable in a type",
        Construct::ManyOverloadedValues => "this many overloaded values with no target type",
        Construct::NameWithoutValue => "a name without a value",
        Construct::Other => "this construct",
        Construct::PackedArguments => "a function with packed arguments",
        Construct::QualifiedOperation => "this qualified operation",
        Construct::RedeclaredParameter => "a parameter that is declared again at another type",
        Construct::Reference => "`ref` of anything but a variable",
        Construct::RunTimeType => "a value whose type is known only when it runs",
        Construct::StrayAdd => "an `add` in this place",
        Construct::TupleOfTypes => "a tuple of types in place of the types",
        Construct::UnknownBase => "a program whose base library it cannot find",
        Construct::UnlabelledField => "a field that has no label",
        Construct::UntypedName => "a name declared without a type",
        Construct::UntypedResult => "a function without a result type",
        Construct::UntypedReturn => "`return` with no result type around it",
        Construct::Yield => "this `yield`",
    }
}

pub(super) fn misplacement(misplacement: Misplacement) -> &'static str {
    match misplacement {
        Misplacement::AssignedForm => "this cannot be assigned; is a `;` missing before it?",
        Misplacement::DefinedForm => "this cannot be defined; is a `;` missing before it?",
        Misplacement::AssignedLoopVariable => "the variable of a `for` cannot be assigned",
        Misplacement::JumpIntoLoop => "this jump leads into a loop",
        Misplacement::JumpOutsideLoop => "this jump stands outside every loop",
        Misplacement::RepeatedLabel => "this function has that label twice",
        Misplacement::ReturnInGenerator => "`return` cannot leave a generator",
        Misplacement::UnknownLabel => "this function has no such label",
        Misplacement::Yield => "`yield` stands outside `generate`",
    }
}
