//! Evolving real schemas, by real and by randomly edited documents.

use std::path::Path;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use similar::{ChangeTag, TextDiff};

use crate::edits::{any_edit, editable_documents};
use crate::judges::{assert_accepts, assert_verdicts, xmllint};
use crate::support::{Scratch, corpora, files_in, main_schema, main_schema_in, outside_data, rounds};

fn changed_lines(old: &str, new: &str) -> usize {
    TextDiff::from_lines(old, new).iter_all_changes().filter(|change| change.tag() != ChangeTag::Equal).count()
}

fn assert_keeps_comments(old: &str, new: &str) {
    for comment in old.split("<!--").skip(1).filter_map(|rest| rest.split_once("-->")) {
        assert!(new.contains(comment.0), "lost the comment {}", comment.0);
    }
}

pub fn assert_conservative(scratch: &Scratch, old: &Path, new: &Path) {
    let ran = scratch.run(&format!("diff {} {}", old.display(), new.display()));
    assert_eq!(ran.status, 0, "{}{}", ran.stdout, ran.stderr);
}

/// An element that had to leave a built-in type can no longer name a type derived from it, and `said` must own up to that.
pub fn assert_evolved_conservatively(scratch: &Scratch, old: &Path, new: &Path, said: &str) {
    for finding in crate::comparison::breaking_findings(&crate::comparison::compared(scratch, old, new)) {
        let named = finding["words"].as_str().unwrap().strip_prefix("no longer allows xsi:type=");
        let is_about_it = |line: &str| named.is_none_or(|name| line.contains(name) || line.contains(" others,"));
        let mut warnings = said.lines().filter(|line| line.contains("no longer allows xsi:type"));
        assert!(
            finding["code"] == "derived-type-removed" && warnings.any(is_about_it),
            "{finding:#}\n{said}\n{}",
            new.display()
        );
    }
}

#[test]
fn maintainers_own_changes_are_matched_or_undercut() {
    for pair in outside_data("corpora/evolution").iter().flat_map(|folder| files_in(folder)) {
        let old_path = files_in(&pair.join("old")).remove(0);
        let theirs = files_in(&pair.join("new")).remove(0);
        let old = std::fs::read_to_string(&old_path).unwrap();
        let name = old_path.file_name().unwrap().to_str().unwrap();
        for method in ["auto", "illa", "silla", "ants"] {
            let scratch = Scratch::new();
            let ran = scratch.run(&format!(
                "evolve --schema {} {} --method {method} -o {name}",
                old_path.display(),
                pair.join("docs").display()
            ));
            assert_eq!(ran.status, 0, "{}", ran.stderr);
            let new = scratch.read(name);
            assert_accepts(
                &scratch.path(name),
                &[files_in(&pair.join("docs")), files_in(&pair.join("old-docs"))].concat(),
            );
            assert_conservative(&scratch, &old_path, &scratch.path(name));
            assert_keeps_comments(&old, &new);
            assert!(
                method != "auto"
                    || changed_lines(&old, &new) <= changed_lines(&old, &std::fs::read_to_string(&theirs).unwrap()),
                "{new}"
            );
            assert!(name != "wayland.dtd" || new.contains("(copyright?, description?, interface+)"), "{method}: {new}");
        }
        assert_eq!(
            Scratch::new()
                .run(&format!("evolve --schema {} {}", old_path.display(), pair.join("old-docs").display()))
                .stdout,
            old
        );
    }
}

#[test]
fn randomly_edited_documents_are_taken_in() {
    corpora().into_iter().for_each(|corpus| {
        let schema = main_schema(&corpus);
        let originals = editable_documents(&corpus.join("docs"), 6);
        for seed in 0..rounds(3) {
            let scratch = Scratch::new();
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let edited = scratch.write_all(
                "edited",
                &Vec::from_iter((0..20).map(|_| any_edit(originals.choose(&mut rng).unwrap(), &mut rng))),
            );

            let ran = scratch.run(&format!("evolve --schema {} edited -o out/", schema.display()));

            assert_eq!(ran.status, 0, "{} with seed {seed}: {}", corpus.display(), ran.stderr);
            let out = main_schema_in(&scratch.path("out"), &corpus);
            _ = std::fs::copy(schema.with_file_name("catalog.xml"), scratch.path("out/catalog.xml"));
            let documents = [edited, scratch.write_all("old", &originals)].concat();
            assert_verdicts(&out, &documents, &xmllint(&out, &documents), true);
            assert_evolved_conservatively(&scratch, &schema, &out, &ran.stderr);
            assert_keeps_comments(&std::fs::read_to_string(&schema).unwrap(), &std::fs::read_to_string(&out).unwrap());
        }
    });
}
