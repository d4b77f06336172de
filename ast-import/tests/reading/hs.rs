use ast_import::Format;

fn reading(file: impl AsRef<[u8]>) -> String {
    crate::reading(file, Format::Hs)
}

const VERSION_1: &str = include_str!("../samples/version1.hs");

#[test]
fn version_1_stays_readable() {
    assert_eq!(
        reading(VERSION_1),
        r#"Sequence@m.as:1(Import@m.as:1(Nothing Z) Local@inc.as:9(Assign@inc.as:9(s LitString@inc.as:9'caf\xe91 \"')) Apply@m.as:3(+ 1 Never@m.as:3))"#
    );
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    assert_eq!(reading(format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))), reading(VERSION_1));
}

#[test]
fn the_reader_is_lenient() {
    for file in [
        r#"Apply (Id "f") [Id "x", Nothing]"#,
        r#"Apply (Id "f") (Id "x") Nothing"#,
        r#"((Apply [Id "f", (Id "x"), (Nothing)]))"#,
        "{- a {- nested -} comment -} Apply -- another\n (Id \"f\") [Id \"x\"] [] Nothing",
        "module A.B\n(t) where\nApply (Id \"f\") [Id \"x\", Nothing]",
        "module A where t = Apply (Id \"f\") [Id \"x\", Nothing]",
        "{-# LANGUAGE Safe #-}\nmodule A where\n  import B (C(..))\n  data D a\n    = E\n  type F = G\n  \
         t :: D\n  t =\n    Apply (Id \"f\") [Id \"x\", Nothing]\n",
    ] {
        assert_eq!(reading(file), "Apply(f x Nothing)", "{file}");
    }
}

#[test]
fn every_haskell_escape() {
    assert_eq!(
        reading(
            "LitString \"\\a\\b\\f\\n\\r\\t\\v\\'\\^A\\SOH\\SO\\&H\\DEL\\65\\x42\\o103\\ \n \\\\255\\955é\""
        ),
        r"LitString'\x07\x08\x0c\n\r\t\x0b\'\x01\x01\x0eH\x7fABC\xff\xce\xbb\xc3\xa9'"
    );
}

#[test]
fn errors_say_where_and_what() {
    for (file, message) in [
        ("", "1:1: expected a tree, bare or after `name =`, found the end of the file"),
        ("module A", "1:9: expected `where` to end the module header, found the end of the file"),
        ("hello world", "1:7: expected `=` or `::`, found `world`"),
        ("t =\n  (If Nothing Nothing)", "2:4: expected 3 children in this `If`, found 2"),
        ("Not Id \"x\"", "1:5: expected parentheses around a child that has arguments, found `Id`"),
        ("Not \"x\"", "1:5: expected a child of `Not`, found `\"x\"`"),
        ("Comma [Never,]", "1:14: expected a node tag such as `Apply`, found `]`"),
        ("Comma [Never", "1:13: expected `,` or `]`, found the end of the file"),
        ("(Never) x", "1:9: expected the end of the file, found `x`"),
        ("Id \"a\nb\"", "1:6: expected a `\"` to close the string, found the end of the line"),
        ("Id \"\\q\"", "1:5: expected a Haskell string escape, found `\\q\"`"),
        ("Id \"\\9999999999\"", "1:5: expected a Haskell string escape, found `\\9999999999\"`"),
        ("{- {- -} Never", "1:1: expected a `-}` to close this comment, found the end of the file"),
        ("{-# LINE x #-} Never", "1:10: expected a line number, found `x`"),
        (
            "-- aether-hs 2\n?",
            "1:1: expected version 1 of the .hs format, found version 2, which needs a newer aether",
        ),
    ] {
        assert_eq!(reading(file), message, "{file:?}");
    }
}
