//! Evolve, merge and tighten on drawn XSDs. The JDK, with full checking, judges every result.

use std::path::PathBuf;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::edits::any_edit;
use crate::judges::{assert_verdicts, java, try_java};
use crate::random_schemas::Draw;
use crate::support::{Scratch, files_in, rounds};

struct Version {
    folder: String,
    texts: Vec<String>,
    documents: Vec<PathBuf>,
}

/// `None` if the draw is no legal schema, as when two of its particles compete. Schemant must agree with the JDK on that.
fn drawn(scratch: &Scratch, draw: Draw, count: usize) -> Option<Version> {
    let folder = format!("v{}", draw.version);
    let [main, other] = draw.files();
    let schema = scratch.write(&format!("{folder}/s.xsd"), main);
    scratch.write(&format!("{folder}/other.xsd"), other);
    let mut rng = ChaCha8Rng::seed_from_u64(draw.seed + draw.version);
    let texts = Vec::from_iter((0..count).map(|_| draw.document(&mut rng)));
    let documents = scratch.write_all(&format!("{folder}-docs"), &texts);
    let verdicts = try_java(&schema, &documents);
    let check = scratch.run(&format!("validate --schema {folder}/s.xsd"));
    assert_eq!(check.status == 0, verdicts.is_ok(), "seed {}: {verdicts:?}\n{}", draw.seed, check.stderr);
    assert_verdicts(&schema, &documents, &verdicts.ok()?, true);
    Some(Version { folder, texts, documents })
}

fn text_of(scratch: &Scratch, folder: &str) -> String {
    files_in(&scratch.path(folder)).iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

/// Every text that starts with `start`, up to `end`.
fn marks<'t>(text: &'t str, start: &str, end: char) -> Vec<&'t str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

fn assert_keeps_annotations_and_types(scratch: &Scratch, version: &Version, context: &str) {
    let old = text_of(scratch, &version.folder);
    let new = text_of(scratch, "out").replace('"', "'");
    for note in marks(&old, ">note ", '.') {
        assert!(new.contains(&format!(">note {note}.")), "lost the note {note}: {context}\n{new}");
    }
    for name in marks(&old, "Type name='", '\'') {
        assert!(new.contains(&format!("Type name='{name}'")), "lost the type {name}: {context}\n{new}");
    }
}

/// Runs `command`, and has the JDK judge what it writes. Returns what it said.
fn assert_result_accepts(scratch: &Scratch, command: &str, documents: &[PathBuf], seed: u64) -> String {
    let ran = scratch.run(&format!("{command} -o out/s.xsd"));
    let context = format!("seed {seed}, {command}\n{}", ran.stderr);
    assert_eq!(ran.status, 0, "{context}");
    let schema = scratch.path("out/s.xsd");
    assert_verdicts(&schema, documents, &java(&schema, documents), true);
    context
}

/// Most draws must be legal, or the test would show little.
fn for_each_pair(test: impl Fn(&Scratch, [Version; 2], u64)) {
    let seeds = rounds(40);
    let mut legal = 0;
    for seed in 0..seeds {
        let scratch = Scratch::new();
        if let [Some(old), Some(new)] =
            [(0, 12), (1, 4)].map(|(version, count)| drawn(&scratch, Draw { seed, version }, count))
        {
            test(&scratch, [old, new], seed);
            legal += 1;
        }
    }
    assert!(legal * 3 >= seeds, "only {legal} of {seeds} draws were legal");
}

#[test]
fn an_evolved_schema_is_legal_and_keeps_its_documents_and_annotations() {
    for_each_pair(|scratch, [old, new], seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut edited = Vec::from_iter(old.texts.iter().take(4).map(|text| any_edit(text, &mut rng)));
        // No schema can have a type whose name is no name.
        edited.retain(|text| {
            marks(text, "xsi:type='", '\'')
                .iter()
                .all(|name| name.starts_with(char::is_alphabetic) && !name.contains(' '))
        });
        let documents = [scratch.write_all("edited", &edited), new.documents, old.documents.clone()].concat();
        let context = assert_result_accepts(scratch, "evolve --schema v0/s.xsd v1-docs edited", &documents, seed);
        assert_keeps_annotations_and_types(scratch, &old, &context);
    });
}

#[test]
fn a_merged_schema_is_legal_and_keeps_its_documents_and_annotations() {
    for_each_pair(|scratch, [old, new], seed| {
        let documents = [old.documents.clone(), new.documents.clone()].concat();
        let context = assert_result_accepts(scratch, "merge v0/s.xsd v1/s.xsd", &documents, seed);
        [&old, &new].into_iter().for_each(|version| assert_keeps_annotations_and_types(scratch, version, &context));
        let context = assert_result_accepts(scratch, "merge v0/s.xsd v0/s.xsd", &old.documents, seed);
        let difference = scratch.run("diff v0/s.xsd out/s.xsd").stdout;
        assert!(difference.starts_with("Equivalent:") && !context.contains("warning"), "{context}\n{difference}");
    });
}

#[test]
fn a_tightened_schema_is_legal_and_keeps_its_documents_and_the_annotations_of_what_stays() {
    for_each_pair(|scratch, [old, _], seed| {
        assert_result_accepts(scratch, "tighten --schema v0/s.xsd v0-docs --method ants", &old.documents, seed);
        assert_result_accepts(scratch, "tighten --schema v0/s.xsd v0-docs", &old.documents, seed);
        let context =
            assert_result_accepts(scratch, "tighten --schema v0/s.xsd v0-docs --skip prune", &old.documents, seed);
        assert_keeps_annotations_and_types(scratch, &old, &context);
    });
}
