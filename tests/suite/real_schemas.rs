//! Validation and conversion with schemas that others wrote.

use std::path::Path;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use schemant::{Format, Verdict};

use crate::edits::{any_edit, editable_documents};
use crate::judges::{assert_accepts, judge, xmllint};
use crate::support::{Scratch, corpora, files_in, load, main_schema, rounds, run_in};

#[test]
fn every_schema_loads_and_every_document_is_valid() {
    for corpus in corpora() {
        let ran = run_in(
            &corpus,
            [Path::new("validate"), Path::new("--schema"), &main_schema(&corpus), Path::new("docs")],
            b"",
        );
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{}", corpus.display());
    }
}

/// Each document with the entities of its DTD expanded, which a conversion to XSD or RELAX NG cannot do.
fn self_contained(scratch: &Scratch, corpus: &Path) -> Vec<std::path::PathBuf> {
    let (schema, documents) = (main_schema(corpus), files_in(&corpus.join("docs")));
    if schema.extension().unwrap() != "dtd" {
        return documents;
    }
    let expand = |document: &std::path::PathBuf| {
        let mut xmllint = std::process::Command::new("xmllint");
        xmllint
            .args(["--nonet", "--loaddtd", "--noent", "--dropdtd", "--path"])
            .arg(schema.parent().unwrap())
            .arg(document);
        scratch.write(document.file_name().unwrap().to_str().unwrap(), xmllint.output().unwrap().stdout)
    };
    documents.iter().map(expand).collect()
}

#[test]
fn every_conversion_accepts_every_document() {
    for corpus in corpora() {
        let (scratch, schema) = (Scratch::new(), load(&main_schema(&corpus)));
        let documents = self_contained(&scratch, &corpus);
        for &format in Format::ALL {
            let output = schema.convert(format, &format!("converted.{}", format.extension()));
            if output.diagnostics.iter().any(|loss| loss.message.contains("--examples")) {
                continue;
            }
            assert_accepts(&scratch.save(&output), &documents);
        }
    }
}

#[test]
fn verdicts_on_edited_documents_equal_xmllints() {
    let (mut compared, mut invalid) = (0, 0);
    for corpus in corpora() {
        let (scratch, path, mut rng) = (Scratch::new(), main_schema(&corpus), ChaCha8Rng::seed_from_u64(3));
        let (schema, originals) = (load(&path), editable_documents(&corpus.join("docs"), 10));
        let edited = Vec::from_iter((0..rounds(600)).map(|_| any_edit(originals.choose(&mut rng).unwrap(), &mut rng)));
        let paths = scratch.write_all("edited", &edited);
        for ((text, document), theirs) in edited.iter().zip(&paths).zip(xmllint(&path, &paths)) {
            let ours = schema.validate("edited.xml", text.as_bytes());
            let is_valid = ours.verdict == Verdict::Valid;
            (compared, invalid) = (compared + 1, invalid + u64::from(!is_valid));
            // XSD demands that every IDREF match an ID (Structures 3.3.4, "Validation Root Valid"); xmllint does not check.
            let only_dangling =
                !is_valid && ours.diagnostics.iter().all(|found| found.message.contains("no element has the ID"));
            if is_valid != theirs.is_ok() && !(only_dangling && path.extension().unwrap() == "xsd") {
                panic!(
                    "{}: we say {:?}, the judges {:?}",
                    corpus.display(),
                    ours.diagnostics,
                    (theirs, judge(&path, std::slice::from_ref(document)))
                );
            }
        }
    }
    println!("{compared} compared, {invalid} of them invalid");
    assert!(compared == 0 || (compared / 4..compared).contains(&invalid));
}
