//! What aether knows of libaldor with no Aldor installed.
//!
//! `prelude.as` declares the modelled domains and categories, and `code.as` has the bodies of the containers. The
//! library's other names are only listed, so that a use of one is unchecked while a misspelling is an error.

use ast_import::{Format, Tree};

/// The declarations of the modelled part of the library.
pub fn declarations() -> Tree {
    // A test reads the embedded text. Were it damaged, every library name would be reported as unknown.
    ast_import::read(include_bytes!("prelude.as"), Format::As).unwrap_or_default()
}

/// The bodies of the prelude's domains that have no primitives.
pub fn code() -> Tree {
    ast_import::read(include_bytes!("code.as"), Format::As).unwrap_or_default()
}

/// Domains and categories of the library that the prelude does not declare.
pub const OTHER_TYPES: &str = "Agat AldorLib AldorLibraryInformation ArrayException ArrayExceptionType \
    ArrayType Assert BinaryPowering BinarySearch BooleanFold BoundedFiniteDataStructureType \
    BoundedFiniteLinearStructureType Builtin Byte C CharSets CommandLine Complex Cross DataStructureType \
    Directory DispatchVector Dom DomainName DynamicDataStructureType ExceptionPackage \
    FileException FileExceptionType FileNameCategory FiniteLinearStructureType Flags FloatTypeTools FnLStream \
    Fold Fold2 FoldingTransformationCategory FoldingTransformationCategory2 Foreign ForeignLanguage Fortran \
    GMPFloat GMPInteger GMPTools GeneralAssert GeneratorException GeneratorExceptionType HashSet \
    HashTable IntegerTypeTools Iterable Java Join KeyEntry LStream LinearCombinationType LinearStructureType \
    Lisp ListException ListExceptionType ListMapper ListType Machine MapperCategory Meet MemoryBlock \
    PackableType PackedPrimitiveArray PartialFunction Pointer PrimitiveArrayType \
    PrimitiveMemoryBlock RandomNumberGenerator RawRecord Ref RuntimeError RuntimeException \
    RuntimeStorage SExpression SExpressionReader Set SingleFloat SortedAssociationSet SortedList SortedSet \
    Stream StringBuffer Symbol SymbolTable SyntaxException SyntaxExceptionType TableException \
    TableExceptionType TableType Timer Trace TrailingArray TypeUtils VersionInformationType -> ->*";

/// Exports of the modelled domains, and of records and unions, with a meaning that the prelude leaves out.
pub const OTHER_EXPORTS: &str = "apply array binaryReader binarySearch binaryWriter close! data \
    delete! dispose! fileAppend fileBinary fileRead fileText fileWrite find findAll free! insert! merge! partialNext! \
    linearReverseSearch linearSearch open options pointer position read readUntil! readWhile! remove remove! removeAll! \
    resize! set! setPosition! setPositionFromEnd! setRelativePosition! single skipUntil! skipWhile! sort! split! \
    textReader textWriter tuple uniqueName valueOr write";

#[cfg(test)]
mod tests {
    #[test]
    fn the_embedded_text_reads() {
        let tree = super::declarations();
        assert!(tree.find_symbol(b"AldorInteger").is_some());
        assert!(super::code().find_symbol(b"setRest!").is_some());
    }
}
