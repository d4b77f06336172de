use crate::outline;
use ast_import::{Format, read_named};

fn reading(file: impl AsRef<[u8]>) -> String {
    crate::reading(file, Format::Ap)
}

#[test]
fn escapes() {
    assert_eq!(reading(r"(Comma \0 |..| a|b c|d |\|| #:NIL .x || a:b)"), "Comma(0 .. ab cd | NIL .x  a:b)");
    assert_eq!(
        reading(b"(Comma |\\\xff| (LitString \"\\\"\\\\\xe9;\n\"))"),
        r#"Comma(\xff LitString'\"\\\xe9;\n')"#
    );
    assert_eq!(
        reading("(Comma () (Nothing) (Never . ()) (Blank ?x) .\n())"),
        "Comma(Nothing Nothing Never Blank'?x')"
    );
}

const MARKED: &str = "
;line 2 [2] \n  (Sequence\n;line 2 [2] \n  \n;line 3 [3] \n    (Not x)\n;line 3 [3] \n  y
;line 7 [11]  \"inc.as\"\n    (Not\n;line 8 [12] \n (Never))
;line 1 [0]  \"src/m.as\"\n    (Sequence\n;line 5 [20] \n (LitInteger \"2\")))\n";

#[test]
fn a_list_stands_at_the_mark_before_it_and_the_main_file_gets_its_later_name() {
    assert_eq!(
        outline(&read_named(MARKED.as_bytes(), Format::Ap, "m.as").unwrap()),
        "Sequence@src/m.as:2(Not@src/m.as:3(x) y Not@inc.as:7(Never@inc.as:8) \
         Sequence@src/m.as:2(LitInteger@src/m.as:5'2'))"
    );
}

#[test]
fn a_main_file_that_is_never_named_takes_the_callers_name() {
    let dump = ";line 4 [4] \n(Never)";
    assert_eq!(outline(&read_named(dump.as_bytes(), Format::Ap, "m.as").unwrap()), "Never@m.as:4");
    assert_eq!(reading(dump), "Never@<main>:4");
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    assert_eq!(reading(format!("\u{feff}{}", MARKED.replace('\n', "\r\n"))), reading(MARKED));
}

#[test]
fn errors_say_where_and_what() {
    for (file, message) in [
        ("", "1:1: expected a name or a node, found the end of the file"),
        ("(Not\n  x", "2:4: expected a `)` to close `Not`, found the end of the file"),
        ("(Not x))", "1:8: expected the end of the file, found `)`"),
        ("(Nto x)", "1:2: expected a node tag such as `Apply`, found `Nto`"),
        ("(Id x)", "1:2: expected a node tag such as `Apply`, found `Id`"),
        ("(Not\n (If a b))", "2:2: expected 3 children in this `If`, found 2"),
        ("(Apply)", "1:1: expected 1 or more children in this `Apply`, found 0"),
        ("(Never x)", "1:1: expected no children in this `Never`, found 1"),
        ("(LitInteger 2)", "1:13: expected a string, found `2`"),
        ("(LitString \"a\" \"b\")", "1:16: expected a `)` to close `LitString`, found `\"b\"`"),
        ("(LitString \"a\n\n", "1:12: expected a `\"` to close this string, found the end of the file"),
        ("(Not |a)", "1:6: expected a `|` to close this name, found the end of the file"),
        ("(Not x . y)", "1:10: expected `()` after `.`, found `y`"),
        ("(Not #1=x)", "1:6: expected a name or a node, found `#1=x`"),
        ("(Not \0)", "1:6: expected a name or a node, found the byte 0x00"),
        ("(Not 0)", "1:6: expected a name or a node (a number is `\\0`, `\\1` or a `LitInteger`), found `0`"),
        (
            ";line 3 [4\nx",
            "1:1: expected a mark of the form `;line N [G] \"file\"`, found one that is cut or malformed",
        ),
        (
            "; aether-ap 2\nx",
            "1:1: expected version 1 of the .ap format, found version 2, which needs a newer aether",
        ),
    ] {
        assert_eq!(reading(file), message, "{file:?}");
    }
}
