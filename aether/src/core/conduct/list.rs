//! The operations whose conduct is known, as data. The tests read this file too, and run each entry.

/// Domains, their exports, and the domains of those exports' parameters, each as words.
/// Among the parameters, `%` is the domain itself and `_` is any type. A lone `*` is any parameters at all.
pub type Group = (&'static str, &'static str, &'static str);

const INTEGERS: &str = "AldorInteger MachineInteger";
const NUMBERS: &str = "AldorInteger MachineInteger DoubleFloat";
const BASIC: &str = "AldorInteger MachineInteger DoubleFloat Boolean Character";
const AXLLIB_INTEGERS: &str = "Integer SingleInteger";
const SEQUENCES: &str = "List Array PrimitiveArray";

/// Of libaldor and libalgebra. No number here can be changed in place, so `add!` and its like only compute.
pub const PURE: &[Group] = &[
    (BASIC, "= ~=", "% %"),
    (NUMBERS, "+ - * add! minus! times!", "% %"),
    (NUMBERS, "- minus! abs sign zero? one?", "%"),
    (NUMBERS, "< <= > >= min max compare", "% %"),
    (NUMBERS, "^", "% MachineInteger"),
    (NUMBERS, "coerce", "MachineInteger"),
    (INTEGERS, "integer", "Literal"),
    (INTEGERS, "quo rem mod divide gcd lcm nthRoot /\\ \\/ xor", "% %"),
    (INTEGERS, "next prev even? odd? factorial length machine hash ~", "%"),
    (INTEGERS, "shift shift! bit? set clear", "% MachineInteger"),
    ("AldorInteger", "mod", "% MachineInteger"),
    ("MachineInteger", "mod_+ mod_- mod_* mod_/ mod_^", "% % %"),
    ("MachineInteger", "modInverse hashCombine", "% %"),
    ("MachineInteger DoubleFloat", "copy", "%"),
    ("MachineInteger DoubleFloat", "copy!", "% %"),
    ("DoubleFloat", "float", "Literal"),
    ("DoubleFloat", "/ ^", "% %"),
    ("DoubleFloat", "truncate fraction", "%"),
    ("Boolean", "~ hash", "%"),
    ("Boolean", "/\\ \\/ xor", "% %"),
    ("Character", "< <= > >= min max compare", "% %"),
    ("Character", "ord hash lower upper digit? letter? space?", "%"),
    ("Character", "char", "MachineInteger"),
    ("Symbol Enumeration", "= ~=", "% %"),
    ("Tuple", "length", "%"),
    ("Tuple", "element", "% MachineInteger"),
    // libalgebra adds these. Its `prime?` is left out, because it draws random numbers.
    ("AldorInteger", "^ binomial quotient", "% %"),
    ("AldorInteger", "coerce integer euclideanSize unit?", "%"),
];

/// Of libaldor: pure for as long as no string is changed in place.
pub const READS_TEXT: &[Group] = &[
    ("String", "string", "Literal"),
    ("String", "= ~= < <= > >= min max compare +", "% %"),
    ("String", "# empty? char hash copy", "%"),
    ("String", "apply substring", "% MachineInteger"),
    ("String", "substring", "% MachineInteger MachineInteger"),
    ("String", "leftTrim rightTrim", "% Character"),
    ("String", "member?", "Character %"),
    ("String", "coerce", "Character"),
    ("Symbol", "-", "String"),
    ("Symbol", "name", "%"),
    ("OutputTypeFunctions", "toString", "AldorInteger"),
    ("OutputTypeFunctions", "toString", "MachineInteger"),
    ("OutputTypeFunctions", "toString", "DoubleFloat"),
    ("OutputTypeFunctions", "toString", "Boolean"),
    ("OutputTypeFunctions", "toString", "Character"),
    ("OutputTypeFunctions", "toString", "String"),
];

/// Of libaldor: pure for as long as no list is changed in place.
pub const READS_LISTS: &[Group] = &[
    ("List", "cons", "_ %"),
    ("List", "first rest empty? # reverse copy", "%"),
    ("List", "apply +", "% MachineInteger"),
    ("List", "bracket", "Tuple"),
    ("List", "new", "MachineInteger _"),
];

/// Of libaldor: they change a list in place, but no string.
pub const CHANGES_LISTS: &[Group] = &[
    ("List", "set! setFirst! setRest! append! delete! insert! remove! removeAll!", "*"),
    ("List", "map! merge! reverse! sort! split!", "*"),
];

/// The pure exports of libalgebra's `Fraction Integer`, at any parameters.
pub const OF_RATIONALS: &str = "+ - * / inv = ~= < <= > >= zero? one? coerce numerator denominator";

/// The library's domains whose own code assigns no field of their values.
pub const UNCHANGING_DOMAINS: &str = "Fraction Partial";

/// Of libaldor: they change no string and no list themselves. What they call for an element may.
///
/// Left out are the ways to a string's storage: `pointer`, `data`, `array`, `tuple`, and a reader or a writer on it.
pub const SPARES_TEXT: &[Group] = &[
    (BASIC, "<<", "TextWriter _"),
    ("String Symbol Enumeration WriterManipulator List Array Partial HashTable", "<<", "TextWriter _"),
    ("String", "error generator lower upper new bracket", "*"),
    ("OutputTypeFunctions", "toString", "_"),
    ("TextWriter", "write! flush!", "*"),
    (SEQUENCES, "bracket new apply set! empty? equal? sort!", "*"),
    ("List Array", "= ~= < <= > >= # generator copy map map! member? findAll linearSearch hash", "*"),
    ("List", "find insert remove removeAll", "*"),
    ("Array", "resize! binarySearch linearReverseSearch", "*"),
    ("Partial", "bracket failed? retract = ~=", "*"),
    ("Generator", "next! partialNext! concat interlacing", "*"),
    ("HashTable", "table bracket apply set! find remove! copy = ~= # empty? numberOfEntries", "*"),
    ("HashTable", "generator keys entries remember forget", "*"),
];

/// Of axllib.
pub const AXLLIB_PURE: &[Group] = &[
    (AXLLIB_INTEGERS, "integer", "Literal"),
    (AXLLIB_INTEGERS, "= ~= < <= > >= min max + - * ^ quo rem mod divide gcd", "% %"),
    (AXLLIB_INTEGERS, "+ - abs next prev zero? negative? positive? even? odd? length retract", "%"),
    (AXLLIB_INTEGERS, "shift bit", "% SingleInteger"),
    (AXLLIB_INTEGERS, "coerce", "SingleInteger"),
    (AXLLIB_INTEGERS, "coerce", "Integer"),
    ("Boolean", "= ~= /\\ \\/", "% %"),
    ("Boolean", "~", "%"),
];

/// Of axllib: pure for as long as no string is changed in place.
pub const AXLLIB_READS_TEXT: &[Group] = &[("String", "string", "Literal")];
