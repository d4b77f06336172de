-- The containers of the prelude. A list's cells and a partial value are laid out as the library's are, since types read them.

macro Z == MachineInteger;
macro rep x == ((x)@% pretend Rep);
macro per r == ((r)@Rep pretend %);

-- What a sequence can do once it has a `generator`.
macro ByElements == {
    copy(all: %): % == [x for x in all];
    map(f: T -> T)(all: %): % == [f x for x in all];
    free!(all: %): () == {}
    if T has PrimitiveType then {
        member?(wanted: T, all: %): Boolean == {
            for x in all repeat if x = wanted then return true;
            false
        }
        equal?(left: %, right: %, count: Z): Boolean == {
            for x in left for y in right for place in 1..count repeat if x ~= y then return false;
            true
        }
        (left: %) = (right: %): Boolean == #left = #right and equal?(left, right, #left);
    }
    if T has TotallyOrderedType then {
        (left: %) < (right: %): Boolean == {
            for x in left for y in right repeat if x ~= y then return x < y;
            #left < #right
        }
        sort!(all: %): % == sort!(all, (x: T, y: T): Boolean +-> x < y);
    }
    if T has OutputType then {
        (out: TextWriter) << (all: %): TextWriter == {
            import from String;
            out << "[";
            for x in all for place in 0.. repeat {
                if place > 0 then out << ",";
                out << x;
            }
            out << "]"
        }
    }
}

PrimitiveArray(T: Type): with {} == add {
    import from Z, Boolean;
    import {
        ArrNew: (Z, Z) -> %;
        ArrElt: (%, Z) -> T;
        ArrSet: (%, Z, T) -> T;
    } from Builtin;
    Rep == Record(element: T);
    import from Rep;

    empty: % == per nil;
    empty?(a: %): Boolean == nil? rep a;
    firstIndex: Z == 0;
    new(size: Z): % == if size = 0 then empty else ArrNew(0, size);
    apply(a: %, place: Z): T == ArrElt(a, place);
    set!(a: %, place: Z, x: T): T == ArrSet(a, place, x);
    free!(a: %): () == {}
    new(size: Z, x: T): % == {
        a: % := new size;
        for place in 0..size - 1 repeat set!(a, place, x);
        a
    }
    bracket(all: Tuple T): % == {
        a: % := new length all;
        for place in 1..length all repeat set!(a, place - 1, element(all, place));
        a
    }
    bracket(source: Generator T): % == {
        all: List T := [source];
        a: % := new(#all);
        for x in all for place in 0.. repeat set!(a, place, x);
        a
    }
    resize!(a: %, old: Z, size: Z): % == {
        size <= old => a;
        larger: % := new size;
        for place in 0..old - 1 repeat set!(larger, place, apply(a, place));
        larger
    }
    if T has PrimitiveType then {
        equal?(left: %, right: %, count: Z): Boolean == {
            for place in 0..count - 1 repeat if apply(left, place) ~= apply(right, place) then return false;
            true
        }
    }
}

Array(T: Type): with {} == add {
    Rep == Record(count: Z, store: PrimitiveArray T);
    import from Rep, Z, Boolean, T, PrimitiveArray T;

    array(elements: PrimitiveArray T, size: Z): % == per [size, elements];
    data(a: %): PrimitiveArray T == rep(a).store;
    #(a: %): Z == rep(a).count;
    empty: % == array(empty, 0);
    empty?(a: %): Boolean == #a = 0;
    firstIndex: Z == 0;
    new(size: Z): % == array(new size, size);
    new(size: Z, x: T): % == array(new(size, x), size);
    apply(a: %, place: Z): T == apply(data a, place);
    set!(a: %, place: Z, x: T): T == set!(data a, place, x);
    generator(a: %): Generator T == generate for place in 0..#a - 1 repeat yield apply(a, place);
    bracket(all: Tuple T): % == array(bracket all, length all);
    bracket(source: Generator T): % == {
        all: List T := [source];
        array([x for x in all], #all)
    }
    resize!(a: %, size: Z): % == {
        rep(a).store := resize!(data a, #a, size);
        rep(a).count := size;
        a
    }
    map!(f: T -> T)(a: %): % == {
        for place in 0..#a - 1 repeat set!(a, place, f apply(a, place));
        a
    }
    sort!(a: %, less: (T, T) -> Boolean): % == {
        all: List T := [x for x in a];
        for x in sort!(all, less) for place in 0.. repeat set!(a, place, x);
        a
    }
    ByElements;
}

List(T: Type): with {} == add {
    Rep == Record(head: T, tail: %);
    import from Rep, Z, Boolean, T;

    empty: % == per nil;
    empty?(l: %): Boolean == nil? rep l;
    firstIndex: Z == 1;
    cons(x: T, l: %): % == per [x, l];
    insert(x: T, l: %): % == cons(x, l);
    first(l: %): T == rep(l).head;
    rest(l: %): % == rep(l).tail;
    setFirst!(l: %, x: T): T == rep(l).head := x;
    setRest!(l: %, others: %): % == rep(l).tail := others;
    (l: %) + (count: Z): % == if count <= 0 then l else rest l + (count - 1);
    apply(l: %, place: Z): T == first(l + (place - 1));
    set!(l: %, place: Z, x: T): T == setFirst!(l + (place - 1), x);
    new(size: Z, x: T): % == [x for place in 1..size];
    bracket(all: Tuple T): % == [element(all, place) for place in 1..length all];
    reverse(l: %): % == backwards generator l;
    bracket(source: Generator T): % == reverse! backwards source;
    append!(l: %, x: T): % == append!(l, cons(x, empty));
    local backwards(source: Generator T): % == {
        l: % := empty;
        for x in source repeat l := cons(x, l);
        l
    }
    generator(l: %): Generator T == generate {
        left: % := l;
        while not empty? left repeat {
            yield first left;
            left := rest left;
        }
    }
    #(l: %): Z == {
        count: Z := 0;
        for x in l repeat count := count + 1;
        count
    }
    reverse!(l: %): % == {
        done: % := empty;
        while not empty? l repeat {
            others: % := rest l;
            setRest!(l, done);
            done := l;
            l := others;
        }
        done
    }
    append!(l: %, others: %): % == {
        empty? l => others;
        setRest!(l + (#l - 1), others);
        l
    }
    map!(f: T -> T)(l: %): % == {
        cell: % := l;
        while not empty? cell repeat {
            setFirst!(cell, f first cell);
            cell := rest cell;
        }
        l
    }
    -- Of two elements that are level, the later comes first, as in the library.
    sort!(l: %, less: (T, T) -> Boolean): % == {
        half: Z := #l quo 2;
        half = 0 => l;
        right: % := sort!(l + half, less);
        setRest!(l + (half - 1), empty);
        left: % := sort!(l, less);
        done: % := empty;
        while not (empty? left and empty? right) repeat {
            if empty? right or (not empty? left and less(first left, first right)) then {
                done := cons(first left, done);
                left := rest left;
            } else {
                done := cons(first right, done);
                right := rest right;
            }
        }
        reverse! done
    }
    if T has PrimitiveType then {
        removeAll(unwanted: T, l: %): % == [x for x in l | x ~= unwanted];
        remove(unwanted: T, l: %): % == {
            empty? l => l;
            first l = unwanted => rest l;
            cons(first l, remove(unwanted, rest l))
        }
    }
    ByElements;
}

Partial(T: Type): with {} == add {
    Rep == Record(held: T);
    import from Rep, Boolean, T;

    failed: % == per nil;
    failed?(p: %): Boolean == nil? rep p;
    bracket(x: T): % == per [x];
    retract(p: %): T == rep(p).held;
    if T has PrimitiveType then {
        (p: %) = (q: %): Boolean == if failed? p or failed? q then failed? p = failed? q else retract p = retract q;
    }
    if T has OutputType then {
        (out: TextWriter) << (p: %): TextWriter == {
            import from String;
            if failed? p then out << "[T]" else out << "[F " << retract p << "]"
        }
    }
}
