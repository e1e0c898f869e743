//! Imports point one way: modules with the same parent never form a circle, at any depth.
//!
//! A module stands for everything inside it. A child may use what its parent defines, but a name
//! that the parent only re-exports counts as a use of the module that defines it.

use std::collections::{BTreeMap, VecDeque};

use super::crate_roots;
use super::source::{Crate, Segments};

/// For each module, the siblings that it uses, each with one example of such a use.
type Uses = BTreeMap<Segments, BTreeMap<Segments, String>>;

fn uses_among_siblings(code: &Crate) -> Uses {
    let mut uses = Uses::new();
    for (user, module) in &code.modules {
        for path in &module.paths {
            let Some(owner) = code.resolve(user, path) else {
                continue;
            };
            let shared = user.iter().zip(&owner).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (user.get(..=shared), owner.get(..=shared)) {
                let example = format!("{} uses {}", user.join("::"), path.join("::"));
                let siblings = uses.entry(from.to_vec()).or_default();
                siblings.entry(to.to_vec()).or_insert(example);
            }
        }
    }
    uses
}

/// The shortest circle through `start`. It is looked for only among modules that sort after
/// `start`, or each circle would be reported once for each of its members.
fn circle_from(uses: &Uses, start: &Segments) -> Option<String> {
    let (mut seen, mut trails) = (vec![start], VecDeque::from([(start, Vec::new())]));
    while let Some((at, trail)) = trails.pop_front() {
        for (next, example) in uses.get(at).into_iter().flatten() {
            let trail = [&trail[..], &[example.as_str()]].concat();
            if next == start {
                return Some(trail.join(", and "));
            }
            if next > start && !seen.contains(&next) {
                seen.push(next);
                trails.push_back((next, trail));
            }
        }
    }
    None
}

fn circles(code: &Crate) -> Vec<String> {
    let uses = uses_among_siblings(code);
    let circles = uses.keys().filter_map(|start| circle_from(&uses, start));
    circles.collect()
}

#[test]
fn imports_point_one_way_in_every_crate() {
    let mut found = Vec::new();
    for root in crate_roots() {
        let circles = circles(&Crate::read(&root)).into_iter();
        found.extend(circles.map(|circle| format!("{}: {circle}", root.display())));
    }
    assert!(found.is_empty(), "circles:\n{}", found.join("\n"));
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for back in [
        "use crate::a::A;",
        "use super::{a::{self, A}};",
        "use crate::a as other;",
        "use crate::a::*;",
        "use crate::Renamed;",
        "use super::*; fn f(_: Renamed) {}",
        "fn f() { let _ = crate::a::A; }",
        "fn f() { println!(\"{:?}\", super::a::A); }",
        "mod deep { mod deeper { use crate::a::A; } }",
        "#[cfg(test)] mod tests {} use crate::a::A;",
    ] {
        let code = format!(
            "pub use a::A as Renamed;
             mod a {{ use crate::b::B; pub struct A; }}
             mod b {{ pub struct B; {back} }}"
        );
        assert_eq!(circles(&Crate::parse(&code)).len(), 1, "{back}");
    }
}

#[test]
fn a_long_circle_deep_in_a_crate_is_named_step_by_step() {
    let code = "mod outer {
        pub use c::*;
        mod a { use super::b::B; pub struct A; }
        mod b { use super::C; pub struct B; }
        mod c { use crate::outer::a::A; pub struct C; }
    }";
    let steps = "outer::a uses super::b::B, and outer::b uses super::C, \
                 and outer::c uses crate::outer::a::A";
    assert_eq!(circles(&Crate::parse(code)), [steps]);
}

#[test]
fn a_parents_own_items_comments_and_unit_tests_make_no_circle() {
    let code = r#"
        pub struct Shared(a::A);
        mod a { use crate::{Shared, b::B}; pub struct A; }
        mod b {
            /// See [`crate::a::A`].
            pub struct B(super::Shared);
            fn f(a: u8) -> &str { "crate::a::A" }
            #[cfg(test)]
            mod tests { use crate::a::A; }
        }"#;
    assert_eq!(circles(&Crate::parse(code)), [""; 0]);
}
