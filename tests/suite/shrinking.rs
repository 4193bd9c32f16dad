//! Inference on generated trees. A corpus that fails is shrunk to a small one before it is reported.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use schemant::Format;

use crate::judges::assert_accepts;
use crate::support::{Scratch, all_text, infer, rounds};

fn element() -> impl Strategy<Value = String> {
    let name = || prop::sample::select(vec!["a", "b", "c", "d"]);
    let attributes = || prop::sample::select(vec!["", " n='1'", " n='x'", " id='k' n='2.5'"]);
    let text = prop::sample::select(vec!["", "7", "007", "true", "some words"]);
    let leaf = (name(), attributes(), text)
        .prop_map(|(name, attributes, text)| format!("<{name}{attributes}>{text}</{name}>"));
    leaf.prop_recursive(3, 24, 5, move |child| {
        (name(), attributes(), prop::collection::vec(child, 0..6))
            .prop_map(|(name, attributes, children)| format!("<{name}{attributes}>{}</{name}>", children.concat()))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: rounds(40) as u32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_schema_accepts_its_documents_whatever_their_order(mut documents in prop::collection::vec(element(), 1..8)) {
        let scratch = Scratch::new();
        let files = scratch.write_all("in", &documents);
        for format in [Format::Xsd, Format::Dtd] {
            let output = infer(&documents, format);
            assert_accepts(&scratch.save(&output), &files);
            documents.reverse();
            prop_assert_eq!(all_text(&infer(&documents, format)), all_text(&output));
        }
    }
}
