//! What each source file of a crate imports.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};
use walkdir::WalkDir;

/// The names on the way from the crate's root to a module or an item. The root has none.
pub type Names = Vec<String>;

/// What a `use` brings in when it ends in `*`.
const GLOB: &str = "*";

/// The files of one crate, by their modules.
pub struct Crate(BTreeMap<Names, Mentions>);

impl Crate {
    /// Reads the files under `folder`, other than those of its binaries.
    pub fn read(folder: &Path) -> Self {
        let paths = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
        let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
        Crate::of(
            sources.filter(|path| !path.starts_with(folder.join("bin"))).map(|path| {
                (path.strip_prefix(folder).unwrap().to_owned(), fs::read_to_string(&path).unwrap())
            }),
        )
    }

    /// Parses files that are given by their paths and their texts.
    pub fn of(files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<str>)>) -> Self {
        let parse = |path: &Path, text: &str| {
            let file = syn::parse_file(text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            let mut mentions = Mentions { module: module_of(path), ..Mentions::default() };
            mentions.note_submodules(&file.items);
            mentions.visit_file(&file);
            (module_of(path), mentions)
        };
        Crate(files.into_iter().map(|(path, text)| parse(path.as_ref(), text.as_ref())).collect())
    }

    /// The module of each file.
    pub fn files(&self) -> impl Iterator<Item = &Names> {
        self.0.keys()
    }

    /// Each file with another that it imports from. A re-export of the crate's root counts as what it stands for.
    pub fn imports(&self) -> BTreeSet<(&Names, &Names)> {
        let mut imports = BTreeSet::new();
        for (file, mentions) in &self.0 {
            let paths = mentions.paths.iter().flat_map(|path| mentions.in_full(path));
            let targets = paths.flat_map(|path| self.past_the_root(path)).filter_map(|path| self.home(&path));
            imports.extend(targets.filter(|target| *target != file).map(|target| (file, target)));
        }
        imports
    }

    /// The paths that `path` stands for, if its first name is one that the root imports.
    fn past_the_root(&self, path: Names) -> Vec<Names> {
        let (Some(root), Some(first)) = (self.0.get(&Names::new()), path.first()) else { return Vec::new() };
        if self.0.contains_key(&path[..1]) {
            return vec![path];
        }
        let brought = root.brought_in.iter().filter(|(name, _)| name == first || first == GLOB);
        let origins: Vec<_> = brought.flat_map(|(_, origin)| root.in_full(origin)).collect();
        if origins.is_empty() { vec![path] } else { origins }
    }

    /// The innermost file on the way to `path`.
    fn home(&self, path: &[String]) -> Option<&Names> {
        (0..=path.len()).rev().find_map(|length| Some(self.0.get_key_value(&path[..length])?.0))
    }
}

fn module_of(file: &Path) -> Names {
    let mut names: Names = file.with_extension("").iter().map(|name| name.to_str().unwrap().into()).collect();
    if names == ["lib"] || names == ["main"] || names.last().is_some_and(|last| last == "mod") {
        names.pop();
    }
    names
}

/// The paths in one file. Those that began with `self` or `super` begin with `crate`.
#[derive(Default)]
struct Mentions {
    /// The module that is being read.
    module: Names,
    paths: Vec<Names>,
    /// Each name that a `use` or a `mod` binds, with its path.
    brought_in: Vec<(String, Names)>,
}

impl Mentions {
    /// `path` from the crate's root. There is none for another crate's item, and several if its first name is ambiguous.
    fn in_full(&self, path: &[String]) -> Vec<Names> {
        self.expand(path, &[])
    }

    /// `open` has the bindings that are being followed: `use which::which` would lead to itself for ever.
    fn expand(&self, path: &[String], open: &[usize]) -> Vec<Names> {
        let Some((first, rest)) = path.split_first() else { return Vec::new() };
        if first == "crate" {
            return vec![rest.to_vec()];
        }
        let bindings = self.brought_in.iter().enumerate();
        bindings
            .filter(|(index, (name, _))| name == first && !open.contains(index))
            .flat_map(|(index, (_, origin))| {
                self.expand(&[origin, rest].concat(), &[open, &[index]].concat())
            })
            .collect()
    }

    fn anchored(&self, path: &[String]) -> Names {
        let relative = path.iter().take_while(|name| *name == "self" || *name == "super").count();
        if relative == 0 {
            return path.to_vec();
        }
        let climbs = path[..relative].iter().filter(|name| *name == "super").count();
        [&["crate".to_owned()], &self.module[..self.module.len() - climbs], &path[relative..]].concat()
    }

    /// A lone name is a local one, or one whose `use` is noted already.
    fn note_path(&mut self, path: &[String]) {
        if path.len() > 1 {
            self.paths.push(self.anchored(path));
        }
    }

    fn note_submodules(&mut self, items: &[Item]) {
        for item in items {
            if let Item::Mod(ItemMod { ident, .. }) = item {
                self.brought_in.push((ident.to_string(), self.anchored(&["self".into(), ident.to_string()])));
            }
        }
    }

    fn note_use(&mut self, prefix: &[String], tree: &UseTree) {
        let (last, alias) = match tree {
            UseTree::Path(step) => {
                return self.note_use(&[prefix, &[step.ident.to_string()]].concat(), &step.tree);
            }
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.note_use(prefix, item)),
            UseTree::Name(leaf) => (leaf.ident.to_string(), None),
            UseTree::Rename(leaf) => (leaf.ident.to_string(), Some(leaf.rename.to_string())),
            UseTree::Glob(_) => (GLOB.to_owned(), None),
        };
        let path = self.anchored(&if last == "self" { prefix.to_vec() } else { [prefix, &[last]].concat() });
        self.brought_in.extend(alias.or(path.last().cloned()).map(|name| (name, path.clone())));
        self.paths.push(path);
    }

    /// The arguments of a macro or an attribute are not parsed, so any names joined by `::` are taken for a path.
    fn note_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Names::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) => {
                    self.note_path(&std::mem::replace(&mut path, vec![name.to_string()]))
                }
                TokenTree::Group(group) if colons == 2 && group.delimiter() == Delimiter::Brace => {
                    let tree = syn::parse2(TokenTree::Group(group).into()).expect("the group of a `use`");
                    self.note_use(&std::mem::take(&mut path), &tree);
                }
                TokenTree::Group(group) => {
                    self.note_path(&std::mem::take(&mut path));
                    self.note_tokens(group.stream());
                }
                _ => self.note_path(&std::mem::take(&mut path)),
            }
            colons = 0;
        }
        self.note_path(&path);
    }
}

impl Visit<'_> for Mentions {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.note_use(&[], &item.tree);
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        self.module.push(item.ident.to_string());
        visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note_path(&Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string())));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.note_tokens(call.tokens.clone());
    }

    fn visit_meta_list(&mut self, list: &syn::MetaList) {
        self.note_tokens(list.tokens.clone());
    }

    /// `pub(in crate::check)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}
