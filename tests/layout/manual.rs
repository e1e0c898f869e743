//! The links within the manual.

use std::fs;
use std::path::Path;

use regex::Regex;

use super::{entries, workspace};

/// What a link to each heading of the page ends with.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |line: &str| {
        let words = line.trim_start_matches(['#', ' ']).to_lowercase();
        let is_kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
        String::from_iter(words.chars().filter(is_kept)).replace(' ', "-")
    };
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]+))?\)").unwrap();
    let mut pages = [entries(workspace()), entries(&workspace().join("docs"))].concat();
    pages.retain(|page| page.extension().is_some_and(|kind| kind == "md"));
    let (mut links, mut broken) = (0, Vec::new());
    for page in &pages {
        for found in link.captures_iter(&fs::read_to_string(page).unwrap()) {
            let target = match &found[1] {
                "" => page.clone(),
                path => page.with_file_name(path),
            };
            let has_heading = |name: regex::Match| anchors(&target).contains(&name.as_str().into());
            if !(target.exists() && found.get(2).is_none_or(has_heading)) {
                broken.push(format!("{}: {}", page.display(), &found[0]));
            }
            links += 1;
        }
    }
    assert!(links > 100, "only {links} links were found");
    assert_eq!(broken, [""; 0]);
}
