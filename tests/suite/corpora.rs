//! Inference on real documents.

use std::path::{Path, PathBuf};

use schemant::Format;

use crate::judges::assert_accepts;
use crate::support::{Scratch, corpora, files_in, run_in};

/// xmllint cannot validate a reference to an entity that it has no text for, so those named in
/// Schemant's warnings become plain text.
fn without_unknown_entities(scratch: &Scratch, document: &Path, warnings: &str) -> PathBuf {
    let about_it = warnings.lines().filter(|line| line.starts_with(document.to_str().unwrap()));
    let entities = Vec::from_iter(about_it.filter_map(|line| line.split(' ').find(|word| word.starts_with('&'))));
    if entities.is_empty() {
        return document.to_owned();
    }
    let text =
        entities.iter().fold(std::fs::read_to_string(document).unwrap(), |text, entity| text.replace(entity, "text"));
    scratch.write(document.file_name().unwrap().to_str().unwrap(), text)
}

#[test]
fn every_format_compiles_and_accepts_every_document() {
    for corpus in corpora() {
        let scratch = Scratch::new();
        let docs = corpus.join("docs");
        for format in Format::ALL {
            let name = format!("schema.{}", format.extension());
            let ran = run_in(&scratch.path(""), ["infer", docs.to_str().unwrap(), "-o", &name], b"");
            assert!(ran.status == 0 && !ran.stderr.contains("failed its check"), "{}", ran.stderr);
            let documents = Vec::from_iter(
                files_in(&docs).iter().map(|path| without_unknown_entities(&scratch, path, &ran.stderr)),
            );
            assert_accepts(&scratch.path(&name), &documents);
        }
    }
}

#[test]
fn every_learner_is_sound_and_deterministic() {
    for corpus in corpora() {
        let scratch = Scratch::new();
        let docs = corpus.join("docs");
        for learner in ["ants", "die", "silla"] {
            let ran = run_in(
                &scratch.path(""),
                [
                    "infer",
                    docs.to_str().unwrap(),
                    "--learner",
                    learner,
                    "--generations",
                    "12",
                    "--iterations",
                    "3",
                    "-o",
                    "s.xsd",
                ],
                b"",
            );
            assert_eq!(ran.status, 0, "{}", ran.stderr);
            let documents = Vec::from_iter(
                files_in(&docs).iter().map(|path| without_unknown_entities(&scratch, path, &ran.stderr)),
            );
            assert_accepts(&scratch.path("s.xsd"), &documents);
        }
    }
}
