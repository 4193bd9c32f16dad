//! Validation and conversion with schemas that others wrote.

use std::path::Path;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use schemant::{Format, Verdict};

use crate::edits::{any_edit, editable_documents};
use crate::judges::{assert_accepts, judge, xmllint};
use crate::support::{Scratch, corpora, load, main_schema, on_each_corpus, rounds, run_in, self_contained};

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

#[test]
fn every_conversion_accepts_every_document() {
    on_each_corpus(&[], |corpus| {
        let scratch = Scratch::new();
        let schema = main_schema(&corpus);
        let documents = self_contained(&scratch, &corpus);
        for format in Format::ALL {
            let out = format!("converted.{}", format.extension());
            let command = format!("convert {} -o {out}", schema.display());
            // No DTD can take elements that it does not name, which a wildcard does.
            if scratch.run(&command).stderr.contains("--examples") {
                assert_eq!(scratch.run(&format!("{command} --examples {}", corpus.join("docs").display())).status, 0);
            }
            assert_accepts(&scratch.path(&out), &documents);
        }
    });
}

#[test]
fn verdicts_on_edited_documents_equal_xmllints() {
    let mut compared = 0;
    let mut invalid = 0;
    for corpus in corpora() {
        let scratch = Scratch::new();
        let path = main_schema(&corpus);
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let schema = load(&corpus);
        let originals = editable_documents(&corpus.join("docs"), 10);
        let edited = Vec::from_iter((0..rounds(600)).map(|_| any_edit(originals.choose(&mut rng).unwrap(), &mut rng)));
        let paths = scratch.write_all("edited", &edited);
        for ((text, document), theirs) in edited.iter().zip(&paths).zip(xmllint(&path, &paths)) {
            let ours = schema.validate("edited.xml", text.as_bytes());
            let is_valid = ours.verdict == Verdict::Valid;
            compared += 1;
            invalid += u64::from(!is_valid);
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
