use crate::outline;
use ast_import::read_annotated;

fn reading(file: &str) -> Option<String> {
    read_annotated(file.as_bytes()).ok().map(|tree| outline(&tree))
}

const SAMPLE: &str = r#"(
  (|Define|
    (|Declare| (|Id| (|syme| |ref| . 1) (|srcpos| "coins.as" 3 1)) (|Id| (|name| . |String|)))
    (|Apply| (|Id| (|syme| |ref| . 0)) (|LitString| "a \"b\"" (|syme| |ref| . 0)) ()))
  (((|name| . |flip!|) (|type| |ref| . 0)) ((|type| |ref| . 0) (|name| . |side|)))
  ((|Id| (|name| . |ignored|))))"#;

#[test]
fn an_identifier_takes_its_own_name_or_that_of_its_meaning() {
    assert_eq!(
        reading(SAMPLE).unwrap(),
        r#"Define(Declare(side String) Apply(flip! LitString'a \"b\"' Nothing))"#
    );
}

#[test]
fn a_letter_that_is_not_escaped_is_a_capital() {
    assert_eq!(
        reading(r"((|Comma| ab |ab| \ab a|b c|d #:|x| |\||) () ())").unwrap(),
        "Comma(AB ab aB Ab cD x |)"
    );
}

#[test]
fn a_list_that_is_no_tree_is_refused() {
    for tree in [
        "(|Nonsense| a)",
        "(|Not| a b)",
        "(|LitInteger|)",
        "((|Not|) a)",
        "(|Id|)",
        "(|Id| (|syme| |ref| . 1))",
        "(|Id| (|syme| |ref| . -1))",
        "(|Id| (|syme| |ref| . 99999999999999999999999))",
    ] {
        assert_eq!(reading(&format!("({tree} (((|name| . a))) ())")), None, "{tree}");
    }
}

#[test]
fn a_file_that_ends_before_its_meanings_do_is_refused() {
    let end = SAMPLE.rfind('\n').unwrap();
    for length in 0..end {
        assert_eq!(reading(&SAMPLE[..length]), None, "cut at {length}");
    }
}

#[test]
fn an_error_names_its_line() {
    let error = read_annotated(b"((|Not|\n\n |open").unwrap_err().to_string();
    assert!(error.contains('3') && error.contains("the end of the file"), "{error}");
}

#[test]
fn deep_nesting_is_read() {
    let depth = 100_000;
    let file = format!("({}a{} () ())", "(|Not| ".repeat(depth), ")".repeat(depth));
    let tree = read_annotated(file.as_bytes()).unwrap();
    let chain = std::iter::successors(Some(tree.root()), |&node| tree.children(node).first().copied());
    assert_eq!(chain.count(), depth + 1);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let error = read_annotated("(".repeat(1_000_002).as_bytes()).unwrap_err();
    assert!(error.message.contains("limit of 1000000"), "{error}");
}
