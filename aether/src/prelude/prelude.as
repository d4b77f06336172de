-- What aether knows of libaldor without an installation: the signatures of its basic domains, and the
-- categories that they belong to. An export here is computed by the primitive of the same name.

PrimitiveType: Category == with {
    =: (%, %) -> Boolean;
    ~=: (%, %) -> Boolean;
    default (x: %) ~= (y: %): Boolean == not (x = y);
}

PartiallyOrderedType: Category == PrimitiveType with {
    <: (%, %) -> Boolean;
    <=: (%, %) -> Boolean;
    >: (%, %) -> Boolean;
    >=: (%, %) -> Boolean;
    default {
        (x: %) <= (y: %): Boolean == x = y or x < y;
        (x: %) > (y: %): Boolean == not (x <= y);
        (x: %) >= (y: %): Boolean == x = y or x > y;
    }
}

TotallyOrderedType: Category == PartiallyOrderedType with {
    min: (%, %) -> %;
    max: (%, %) -> %;
    compare: (%, %) -> MachineInteger;
    default {
        (x: %) >= (y: %): Boolean == not (x < y);
        min(x: %, y: %): % == if x < y then x else y;
        max(x: %, y: %): % == if x < y then y else x;
        compare(x: %, y: %): MachineInteger == if x = y then 0 else if x < y then -1 else 1;
    }
}

HashType: Category == PrimitiveType with { hash: % -> MachineInteger }

CopyableType: Category == with {
    copy: % -> %;
    copy!: (%, %) -> %;
    default copy!(target: %, source: %): % == copy source;
}

OutputType: Category == with {
    <<: (TextWriter, %) -> TextWriter;
    <<: % -> TextWriter -> TextWriter;
    export from OutputTypeFunctions %;
    default (<<)(x: %)(writer: TextWriter): TextWriter == writer << x;
}

InputType: Category == with {
    <<: TextReader -> %;
    export from InputTypeFunctions %;
}

SerializableType: Category == with {
    <<: (BinaryWriter, %) -> BinaryWriter;
    <<: BinaryReader -> %;
}

OutputTypeFunctions(T: Type): with { toString: T -> String } == add;
InputTypeFunctions(T: Type): with { fromString: String -> T } == add;

AdditiveType: Category == PrimitiveType with {
    0: %;
    zero?: % -> Boolean;
    +: (%, %) -> %;
    -: (%, %) -> %;
    -: % -> %;
    add!: (%, %) -> %;
    minus!: (%, %) -> %;
    minus!: % -> %;
    default {
        zero?(x: %): Boolean == x = 0;
        (x: %) - (y: %): % == x + (-y);
        add!(x: %, y: %): % == if zero? x then (if % has CopyableType then copy y else y) else x + y;
        minus!(x: %, y: %): % == x - y;
        minus!(x: %): % == -x;
    }
}

ArithmeticType: Category == AdditiveType with {
    1: %;
    one?: % -> Boolean;
    *: (%, %) -> %;
    times!: (%, %) -> %;
    ^: (%, MachineInteger) -> %;
    commutative?: Boolean;
    default {
        one?(x: %): Boolean == x = 1;
        times!(x: %, y: %): % == if one? x then (if % has CopyableType then copy y else y) else x * y;
    }
}

OrderedArithmeticType: Category == Join(ArithmeticType, TotallyOrderedType) with {
    abs: % -> %;
    sign: % -> MachineInteger;
    default {
        abs(x: %): % == if x < 0 then -x else x;
        sign(x: %): MachineInteger == if zero? x then 0 else if x < 0 then -1 else 1;
        compare(x: %, y: %): MachineInteger ==
            if sign x ~= sign y then sign x - sign y else if sign x = 0 then 0 else sign(x - y);
    }
}

BooleanArithmeticType: Category == PrimitiveType with {
    ~: % -> %;
    /\: (%, %) -> %;
    \/: (%, %) -> %;
    xor: (%, %) -> %;
    default xor(x: %, y: %): % == (x /\ ~y) \/ (~x /\ y);
}

IntegerType: Category ==
    Join(OrderedArithmeticType, BooleanArithmeticType, HashType, OutputType, InputType, SerializableType) with {
    integer: Literal -> %;
    coerce: MachineInteger -> %;
    machine: % -> MachineInteger;
    next: % -> %;
    prev: % -> %;
    even?: % -> Boolean;
    odd?: % -> Boolean;
    quo: (%, %) -> %;
    rem: (%, %) -> %;
    mod: (%, %) -> %;
    mod: (%, MachineInteger) -> MachineInteger;
    divide: (%, %) -> (%, %);
    gcd: (%, %) -> %;
    lcm: (%, %) -> %;
    factorial: % -> %;
    nthRoot: (%, %) -> (Boolean, %);
    length: % -> MachineInteger;
    bit?: (%, MachineInteger) -> Boolean;
    set: (%, MachineInteger) -> %;
    clear: (%, MachineInteger) -> %;
    shift: (%, MachineInteger) -> %;
    shift!: (%, MachineInteger) -> %;
    random: () -> %;
    random: MachineInteger -> %;
}

FloatType: Category == Join(OrderedArithmeticType, OutputType, InputType, SerializableType) with {
    float: Literal -> %;
    coerce: MachineInteger -> %;
    /: (%, %) -> %;
    truncate: % -> AldorInteger;
    fraction: % -> %;
}

Literal: with {} == add;

Tuple(T: Type): with {
    length: % -> MachineInteger;
    element: (%, MachineInteger) -> T;
} == add;

Generator(T: Type): with { next!: % -> T } == add;

Record(T: Tuple Type): with { nil: %; nil?: % -> Boolean } == add;
Union(T: Tuple Type): OutputType with { export from Boolean } == add;
Enumeration(T: Tuple Type): Join(PrimitiveType, OutputType) == add;

Boolean: Join(BooleanArithmeticType, HashType, OutputType, InputType, SerializableType) with {
    true: %;
    false: %;
} == add;

AldorInteger: IntegerType with { export from IntegerSegment % } == add;

MachineInteger: Join(IntegerType, CopyableType) with {
    min: %;
    max: %;
    bytes: %;
    mod_+: (%, %, %) -> %;
    mod_-: (%, %, %) -> %;
    mod_*: (%, %, %) -> %;
    mod_/: (%, %, %) -> %;
    mod_^: (%, %, %) -> %;
    modInverse: (%, %) -> %;
    hashCombine: (%, %) -> %;
    export from IntegerSegment %;
} == add;

IntegerSegment(Z: Type): Join(PrimitiveType, OutputType, InputType, SerializableType) with {
    ..: (Z, Z) -> %;
    ..: Z -> %;
    by: (%, Z) -> %;
    low: % -> Z;
    high: % -> Z;
    step: % -> Z;
    open?: % -> Boolean;
    generator: % -> Generator Z;
} == add;

DoubleFloat: Join(FloatType, CopyableType) with {
    ^: (%, %) -> %;
    min: %;
    max: %;
} == add;

Character: Join(TotallyOrderedType, HashType, OutputType, InputType, SerializableType) with {
    newline: %;
    space: %;
    tab: %;
    null: %;
    eof: %;
    char: MachineInteger -> %;
    ord: % -> MachineInteger;
    digit?: % -> Boolean;
    letter?: % -> Boolean;
    space?: % -> Boolean;
    lower: % -> %;
    upper: % -> %;
} == add;

String: Join(TotallyOrderedType, HashType, CopyableType, OutputType, InputType, SerializableType) with {
    string: Literal -> %;
    literal: % -> Literal;
    empty: %;
    empty?: % -> Boolean;
    #: % -> MachineInteger;
    firstIndex: MachineInteger;
    generator: % -> Generator Character;
    +: (%, %) -> %;
    apply: (%, MachineInteger) -> Character;
    set!: (%, MachineInteger, Character) -> Character;
    bracket: Tuple Character -> %;
    new: MachineInteger -> %;
    new: (MachineInteger, Character) -> %;
    char: % -> Character;
    coerce: Character -> %;
    coerce: % -> TextReader;
    coerce: % -> TextWriter;
    substring: (%, MachineInteger) -> %;
    substring: (%, MachineInteger, MachineInteger) -> %;
    leftTrim: (%, Character) -> %;
    rightTrim: (%, Character) -> %;
    rightTrim!: (%, Character) -> %;
    lower: % -> %;
    upper: % -> %;
    member?: (Character, %) -> Boolean;
    equal?: (%, %, MachineInteger) -> Boolean;
    map: (Character -> Character) -> % -> %;
    map!: (Character -> Character) -> % -> %;
    error: % -> Exit;
} == add;

PrimitiveArray(T: Type): with {
    empty: %;
    empty?: % -> Boolean;
    firstIndex: MachineInteger;
    new: MachineInteger -> %;
    new: (MachineInteger, T) -> %;
    bracket: Tuple T -> %;
    bracket: Generator T -> %;
    apply: (%, MachineInteger) -> T;
    set!: (%, MachineInteger, T) -> T;
    resize!: (%, MachineInteger, MachineInteger) -> %;
    free!: % -> ();
    if T has PrimitiveType then equal?: (%, %, MachineInteger) -> Boolean;
} == add;

-- What the library's categories of sequences give both `List` and `Array`.
macro Sequence == CopyableType with {
    if T has PrimitiveType then {
        PrimitiveType;
        member?: (T, %) -> Boolean;
        equal?: (%, %, MachineInteger) -> Boolean;
    }
    if T has TotallyOrderedType then { TotallyOrderedType; sort!: % -> % }
    if T has HashType then HashType;
    if T has OutputType then OutputType;
    if T has InputType then InputType;
    if T has SerializableType then SerializableType;
    empty: %;
    empty?: % -> Boolean;
    #: % -> MachineInteger;
    firstIndex: MachineInteger;
    new: (MachineInteger, T) -> %;
    bracket: Tuple T -> %;
    bracket: Generator T -> %;
    generator: % -> Generator T;
    apply: (%, MachineInteger) -> T;
    set!: (%, MachineInteger, T) -> T;
    map: (T -> T) -> % -> %;
    map!: (T -> T) -> % -> %;
    sort!: (%, (T, T) -> Boolean) -> %;
    free!: % -> ();
}

Array(T: Type): Sequence with {
    new: MachineInteger -> %;
    array: (PrimitiveArray T, MachineInteger) -> %;
    data: % -> PrimitiveArray T;
    resize!: (%, MachineInteger) -> %;
} == add;

List(T: Type): Sequence with {
    cons: (T, %) -> %;
    first: % -> T;
    rest: % -> %;
    +: (%, MachineInteger) -> %;
    reverse: % -> %;
    reverse!: % -> %;
    append!: (%, T) -> %;
    append!: (%, %) -> %;
    insert: (T, %) -> %;
    setFirst!: (%, T) -> T;
    setRest!: (%, %) -> %;
    if T has PrimitiveType then { remove: (T, %) -> %; removeAll: (T, %) -> % }
} == add;

Partial(T: Type): with {
    if T has PrimitiveType then PrimitiveType;
    if T has OutputType then OutputType;
    if T has InputType then InputType;
    if T has SerializableType then SerializableType;
    bracket: T -> %;
    failed: %;
    failed?: % -> Boolean;
    retract: % -> T;
} == add;

TextWriter: with {
    stdout: %;
    stderr: %;
    flush!: % -> %;
    write!: (Character, %) -> ();
} == add;

TextReader: with {
    stdin: %;
    read!: % -> Character;
    push!: (Character, %) -> ();
} == add;

WriterManipulator: OutputType with {
    <<: (BinaryWriter, %) -> BinaryWriter;
    endnl: %;
    flush: %;
} == add;

BinaryWriter: with { bout: %; berr: %; flush!: % -> % } == add;
BinaryReader: with { bin: % } == add;
File: with {} == add;
