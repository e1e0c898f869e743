//! Reads a crate's modules, and the paths that each one names.
//!
//! It reads tokens and not a syntax tree, since a tree would hide the paths inside macro calls.
//! Modules under `#[cfg(test)]` are left out, because a unit test may use whatever it needs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path. A module's own path starts below `crate`, so the root's is empty.
pub(super) type Segments = Vec<String>;

#[derive(Default)]
pub(super) struct Module {
    pub(super) file: PathBuf,
    /// Every path in its code, as written, with each `use` taken apart into its leaves.
    pub(super) paths: BTreeSet<Segments>,
    /// Its string and number literals, as written.
    pub(super) literals: Vec<String>,
    /// The names that `use` brings in, each with the path that it stands for.
    imported: BTreeMap<String, Segments>,
    /// The modules that it imports with `*`.
    globs: Vec<Segments>,
    defined: BTreeSet<String>,
}

#[derive(Default)]
pub(super) struct Crate {
    pub(super) modules: BTreeMap<Segments, Module>,
}

/// Globs may import one another, so a search through them has to be cut off.
const MAX_HOPS: u32 = 6;

impl Crate {
    pub(super) fn read(root: &Path) -> Self {
        let mut all = Self::default();
        all.read_file(&[], root, root.parent().unwrap());
        all
    }

    /// Reads a crate whose modules are all inline.
    pub(super) fn parse(code: &str) -> Self {
        let mut all = Self::default();
        all.read_tokens(&[], code.parse().unwrap(), Path::new(""));
        all
    }

    /// The module that defines what `path` means in `from`, behind any re-exports. It is `None` for
    /// another crate's items and for local variables.
    pub(super) fn resolve(&self, from: &[String], path: &[String]) -> Option<Segments> {
        self.follow(from, path, MAX_HOPS)
    }

    fn follow(&self, at: &[String], path: &[String], hops: u32) -> Option<Segments> {
        let Some((name, rest)) = path.split_first() else {
            return Some(at.to_vec());
        };
        let (module, child) = (&self.modules[at], joined(at, &path[..1]));
        match name.as_str() {
            "crate" => self.follow(&[], rest, hops),
            "self" if !rest.is_empty() => self.follow(at, rest, hops),
            "super" => self.follow(at.split_last()?.1, rest, hops),
            _ if self.modules.contains_key(&child) => self.follow(&child, rest, hops),
            _ if module.imported.contains_key(name) => {
                let target = joined(&module.imported[name], rest);
                self.follow(at, &target, hops.checked_sub(1)?)
            }
            _ if module.defined.contains(name) => Some(at.to_vec()),
            _ => module.globs.iter().find_map(|glob| {
                let hops = hops.checked_sub(2)?;
                self.follow(&self.follow(at, glob, hops)?, path, hops)
                    .filter(|owner| owner != at)
            }),
        }
    }

    fn read_file(&mut self, at: &[String], file: &Path, folder: &Path) {
        let code = std::fs::read_to_string(file).unwrap();
        self.module(at).file = file.to_owned();
        self.read_tokens(at, code.parse().unwrap(), folder);
    }

    /// `folder` is where the files of the module's children lie.
    fn read_tokens(&mut self, at: &[String], tokens: TokenStream, folder: &Path) {
        self.module(at);
        let tokens: Vec<_> = tokens.into_iter().collect();
        let (mut rest, mut is_test_only) = (&tokens[..], false);
        loop {
            rest = match rest {
                [] => return,
                [hash, TokenTree::Group(attribute), rest @ ..] if is(hash, "#") => {
                    is_test_only |= attribute.to_string().replace(' ', "") == "[cfg(test)]";
                    rest
                }
                [hash, bang, _, rest @ ..] if is(hash, "#") && is(bang, "!") => rest,
                [word, TokenTree::Group(scope), rest @ ..]
                    if is(word, "pub") && scope.delimiter() == Delimiter::Parenthesis =>
                {
                    rest
                }
                [word, name, body, rest @ ..] if is(word, "mod") => {
                    if !std::mem::take(&mut is_test_only) {
                        self.read_child(at, &name.to_string(), body, folder);
                    }
                    rest
                }
                [word, rest @ ..] if is(word, "use") && !is(&rest[0], "<") => {
                    let end = rest.iter().position(|token| is(token, ";")).unwrap();
                    if !std::mem::take(&mut is_test_only) {
                        self.module(at).read_use(&[], &rest[..end]);
                    }
                    &rest[end..]
                }
                [word, TokenTree::Ident(name), ..] if defines_an_item(word) => {
                    self.module(at).defined.insert(name.to_string());
                    is_test_only = false;
                    &rest[1..]
                }
                [TokenTree::Ident(_), ..] => {
                    let (path, rest) = leading_path(rest);
                    // A lone word in lower case may be a variable that has a module's name.
                    if path.len() > 1 || path[0].starts_with(char::is_uppercase) {
                        self.module(at).paths.insert(path);
                    }
                    rest
                }
                [TokenTree::Group(group), rest @ ..] => {
                    self.read_tokens(at, group.stream(), folder);
                    is_test_only = false;
                    rest
                }
                [TokenTree::Literal(literal), rest @ ..] => {
                    self.module(at).literals.push(literal.to_string());
                    rest
                }
                [TokenTree::Punct(_), rest @ ..] => rest,
            };
        }
    }

    fn read_child(&mut self, parent: &[String], name: &str, body: &TokenTree, folder: &Path) {
        let (at, own_folder) = (joined(parent, &[name.to_owned()]), folder.join(name));
        if let TokenTree::Group(inline) = body {
            self.module(&at).file = self.module(parent).file.clone();
            return self.read_tokens(&at, inline.stream(), &own_folder);
        }
        let files = [own_folder.with_extension("rs"), own_folder.join("mod.rs")];
        let file = files.iter().find(|file| file.is_file()).unwrap();
        self.read_file(&at, file, &own_folder);
    }

    fn module(&mut self, at: &[String]) -> &mut Module {
        self.modules.entry(at.to_vec()).or_default()
    }
}

impl Module {
    fn read_use(&mut self, prefix: &[String], tree: &[TokenTree]) {
        let (path, rest) = leading_path(tree);
        let mut path = joined(prefix, &path);
        match rest.last() {
            Some(TokenTree::Group(branches)) => {
                let branches: Vec<_> = branches.stream().into_iter().collect();
                let branches = branches.split(|token| is(token, ","));
                for branch in branches.filter(|branch| !branch.is_empty()) {
                    self.read_use(&path, branch);
                }
                return;
            }
            Some(star) if is(star, "*") => self.globs.push(path.clone()),
            alias => {
                path.pop_if(|last| last == "self");
                let name = alias.map(ToString::to_string).or(path.last().cloned());
                self.imported.insert(name.unwrap(), path.clone());
            }
        }
        self.paths.insert(path);
    }
}

/// Splits off `a::b::c`.
fn leading_path(tokens: &[TokenTree]) -> (Segments, &[TokenTree]) {
    let [TokenTree::Ident(first), rest @ ..] = tokens else {
        return (Vec::new(), tokens);
    };
    let (mut path, mut rest) = (vec![first.to_string()], rest);
    while let [one, two, TokenTree::Ident(next), after @ ..] = rest
        && is(one, ":")
        && is(two, ":")
    {
        path.push(next.to_string());
        rest = after;
    }
    (path, rest)
}

fn defines_an_item(word: &TokenTree) -> bool {
    let keywords = ["const", "enum", "fn", "static", "struct", "trait", "type"];
    keywords.iter().any(|keyword| is(word, keyword))
}

fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(word) => word == text,
        TokenTree::Punct(mark) => text.chars().eq([mark.as_char()]),
        TokenTree::Group(_) | TokenTree::Literal(_) => false,
    }
}

fn joined(head: &[String], tail: &[String]) -> Segments {
    [head, tail].concat()
}
