use crate::any_tree::{Sketch, seeded, sketch, text};
use crate::parse;
use ast_import::{Format, Position, Shape, Tag, Tree, read};
use pretend_export::{WriteOptions, print_expression, write};
use proptest::prelude::*;

const FORMATS: [Format; 2] = [Format::Ap, Format::Hs];

fn written(tree: &Tree, format: Format) -> Vec<u8> {
    write(tree, format, &WriteOptions::default()).unwrap()
}

fn read_back(file: &[u8], format: Format) -> Sketch {
    let tree = read(file, format).unwrap();
    Sketch::of(&tree, tree.root())
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_written_tree_reads_back_with_its_positions(sketch in sketch()) {
        let tree = sketch.planted_in(Tree::new());
        let mut unmarked = WriteOptions::default();
        unmarked.positions = false;
        for format in FORMATS {
            prop_assert_eq!(read_back(&written(&tree, format), format), sketch.as_dumped(&None));
            prop_assert_eq!(read_back(&write(&tree, format, &unmarked).unwrap(), format), sketch.unplaced());
        }
    }

    #[test]
    fn ap_to_hs_to_ap_changes_no_byte(sketch in sketch()) {
        let ap = written(&sketch.as_dumped(&None).planted_in(Tree::new()), Format::Ap);
        let hs = written(&parse(&ap), Format::Hs);
        prop_assert_eq!(written(&read(&hs, Format::Hs).unwrap(), Format::Ap), ap);
    }

    #[test]
    fn unreachable_nodes_change_nothing(sketch in sketch(), litter in sketch()) {
        let (clean, littered) = (sketch.planted_in(Tree::new()), sketch.planted_in(litter.planted_in(Tree::new())));
        for format in FORMATS {
            prop_assert_eq!(written(&clean, format), written(&littered, format));
        }
    }

    #[test]
    fn any_tree_prints_as_one_line(sketch in sketch()) {
        let tree = sketch.planted_in(Tree::new());
        prop_assert!(!print_expression(&tree, tree.root()).contains(['\n', '\r', '\x1b']));
    }

    #[test]
    fn a_damaged_file_gives_a_sound_tree_or_an_error_inside_it(
        sketch in sketch(), at in any::<prop::sample::Index>(), lost in 0..4usize, junk in text(),
    ) {
        for format in FORMATS {
            let mut file = written(&sketch.planted_in(Tree::new()), format);
            let start = at.index(file.len());
            file.splice(start..file.len().min(start + lost), junk.clone());
            match read(&file, format) {
                Ok(tree) => prop_assert_eq!(read_back(&written(&tree, format), format), Sketch::of(&tree, tree.root())),
                Err(error) => {
                    let line = file.split(|&byte| byte == b'\n').nth(error.line - 1).unwrap();
                    prop_assert!(error.column <= line.len() + 1);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_cut_of_a_file_is_refused(sketch in sketch()) {
        // A bare name cut short is another name, so the root is a list.
        let mut tree = sketch.planted_in(Tree::new());
        let root = tree.add(Tag::Sequence, &[tree.root()], None);
        tree.set_root(root);
        for format in FORMATS {
            let file = written(&tree, format);
            for length in 0..file.trim_ascii_end().len() {
                prop_assert!(read(&file[..length], format).is_err(), "{}", file[..length].escape_ascii());
            }
        }
    }
}

#[test]
fn every_tag_survives() {
    for &tag in Tag::ALL {
        let mut tree = Tree::new();
        let root = match tag.shape() {
            Shape::Fixed(count) | Shape::Variadic(count) => {
                let children: Vec<_> = (0..count).map(|_| tree.add_leaf(Tag::Id, b"x", None)).collect();
                tree.add(tag, &children, None)
            }
            _ => tree.add_leaf(tag, b"x", None),
        };
        tree.set_root(root);
        for format in FORMATS {
            assert_eq!(read_back(&written(&tree, format), format), Sketch::of(&tree, root));
        }
    }
}

#[test]
fn a_tree_100000_deep_fits_the_stack_and_stays_linear_in_size() {
    const DEPTH: u32 = 100_000;
    for tag in [Tag::Not, Tag::Sequence, Tag::Apply] {
        let mut tree = Tree::new();
        let file = tree.intern_file(b"deep.as");
        let name = tree.add_leaf(Tag::Id, b"x", None);
        let root =
            (1..=DEPTH).fold(name, |inner, line| tree.add(tag, &[inner], Some(Position::new(file, line))));
        tree.set_root(root);
        for format in FORMATS {
            let file = written(&tree, format);
            assert!(file.len() < 150 * DEPTH as usize, "{} bytes", file.len());
            let copy = read(&file, format).unwrap();
            assert!(tree.same_syntax(root, &copy, copy.root()));
            assert!(read(&file[..file.len() / 2], format).is_err());
        }
        assert!((2 * DEPTH..5 * DEPTH).contains(&(print_expression(&tree, root).len() as u32)));
    }
}
