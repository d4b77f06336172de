//! The kinds of text that get no typing rule: what aether does not model, and what cannot stand where it does.

/// A construct that aether does not model. `messages` has the words for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    ArgumentsForComputedType,
    Assignment,
    Catch,
    CategoryWithoutElse,
    ConditionalDefault,
    ConstantInLoop,
    ExitAmongMembers,
    DeclarationAsArgument,
    DeclarationForm,
    DeepExpression,
    DefaultDeclaration,
    DependentAssignment,
    ExportDeclaration,
    ExportForm,
    Extension,
    ExtensionOfOtherParameters,
    FluidOfTwoTypes,
    ForeignDeclaration,
    GeneratorWithoutLibrary,
    HasTest,
    InnerExtension,
    LabelInVariable,
    LanguageTypes,
    LibraryDefault,
    LibraryQualifier,
    LoopVariableInType,
    ManyOverloadedValues,
    NameWithoutValue,
    Other,
    PackedArguments,
    QualifiedOperation,
    Raw,
    RedeclaredParameter,
    Reference,
    RunTimeType,
    StrayAdd,
    TupleOfTypes,
    UnknownBase,
    UnlabelledField,
    UntypedName,
    UntypedResult,
    UntypedReturn,
    Yield,
}

/// A statement that cannot stand where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misplacement {
    AssignedForm,
    AssignedLoopVariable,
    DefinedForm,
    JumpIntoLoop,
    JumpOutsideLoop,
    RepeatedLabel,
    ReturnInGenerator,
    UnknownLabel,
    Yield,
}

/// A construct that is typed, but that the stock compiler does not carry out as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Oddity {
    Delay,
    /// A `break` or an `iterate` whose label is not that of the innermost loop.
    OuterJump,
}
