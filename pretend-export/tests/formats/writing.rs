use crate::parse;
use ast_import::{Format, Style, read};
use pretend_export::{WriteOptions, write};

const DUMP: &str = r#"
;line 2 [2] "my main.as"
(Sequence (Assign NIL \0) (Not
;line 7 [9] "inc.as"
(Apply |a:b| (LitString "\"é1")))
;line 3 [12] "my main.as"
(Never))"#;

fn written(format: Format, positions: bool) -> String {
    let mut options = WriteOptions::default();
    options.positions = positions;
    String::from_utf8(write(&parse(DUMP), format, &options).unwrap()).unwrap()
}

#[test]
fn ap_opens_with_intervals_and_ends_each_list_on_its_own_line() {
    let expected = r#"; aether-ap 1
;file "my main.as"
;line 1 [1000001] "my  main.as"
;line 1 [2000001] "inc.as"
;line 1 [3000001] "<end>"
;file "my main.as"
;line 2 [1000002] "my  main.as"
(Sequence (Assign #:NIL \0 . ()) (Not
;line 7 [2000007] "inc.as"
  (Apply |a:b| (LitString "\"é1" . ()) . ())
;file "my main.as"
;line 2 [1000002] "my  main.as"
 . ())
;line 3 [1000003]
 (Never . ())
;line 2 [1000002]
. ())
"#;
    assert_eq!(written(Format::Ap, true), expected);
}

#[test]
fn without_positions_there_is_a_statement_a_line_and_no_mark() {
    let expected = r#"; aether-ap 1
(Sequence
 (Assign #:NIL \0 . ())
 (Not (Apply |a:b| (LitString "\"é1" . ()) . ()) . ())
 (Never . ()) . ())
"#;
    assert_eq!(written(Format::Ap, false), expected);
}

#[test]
fn hs_is_a_versioned_module_in_ascii() {
    let expected = r#"
{-# LINE 2 "my main.as" #-}
 (Sequence [
  Assign (Id "NIL") (Id "0"),
  Not
{-# LINE 7 "inc.as" #-}
   (Apply (Id "a:b") [LitString "\"\195\169\&1"]),
{-# LINE 3 "my main.as" #-}
  Never])
"#;
    let module = written(Format::Hs, true);
    let (preamble, value) = module.split_once("tree =").unwrap();
    assert!(preamble.starts_with("-- aether-hs 1\nmodule AldorTree where\n"));
    assert!(preamble.contains("\n  | Apply AbSyn [AbSyn]\n"));
    assert_eq!(value, expected);
}

#[test]
fn only_a_dump_with_positions_keeps_comments_and_libraries() {
    let plain = parse("(Sequence (Declare a A) b)");
    let mut rich =
        parse("(Sequence (Documented (Documented (Declare a A) (DocText \"x\")) (DocText \"y\")) b)");
    rich.add_library(b"Lib", b"two\nlines");
    rich.set_style(rich.root(), Style::Dot);
    let mut bare = WriteOptions::default();
    bare.positions = false;
    for format in [Format::Ap, Format::Hs] {
        assert_eq!(write(&rich, format, &bare), write(&plain, format, &bare));
        let file = write(&rich, format, &WriteOptions::default()).unwrap();
        let copy = read(&file, format).unwrap();
        assert!(rich.same_syntax(rich.root(), &copy, copy.root()));
        assert!(String::from_utf8(file).unwrap().contains(" #library Lib \"two\\nlines\"\n"));
    }
}

#[test]
fn a_dump_with_positions_refuses_a_coroutine() {
    let mut bare = WriteOptions::default();
    bare.positions = false;
    for (node, keyword) in [("(For x xs ())", "xfor"), ("(Generate () x)", "xgenerate")] {
        let mut tree = parse(format!(";line 4 [4] \"m.as\"\n(Repeat a {node})"));
        tree.set_style(tree.children(tree.root())[1], Style::Coroutine);
        for format in [Format::Ap, Format::Hs] {
            let error = write(&tree, format, &WriteOptions::default()).unwrap_err();
            assert_eq!(
                error.to_string(),
                format!("m.as:4: a dump cannot hold `{keyword}`; write the program as .as")
            );
            assert!(write(&tree, format, &bare).is_ok());
        }
    }
}
