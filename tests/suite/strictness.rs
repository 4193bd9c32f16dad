//! What inference does with thin evidence.

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::Scratch;

/// Each probe says whether strict, balanced and loose accept it.
fn check(extensions: &[&str], sample: &[String], probes: &[(&str, [bool; 3])]) {
    for (extension, (index, strictness)) in extensions.iter().flat_map(|extension| {
        ["strict", "balanced", "loose"].into_iter().enumerate().map(move |level| (extension, level))
    }) {
        let scratch = Scratch::new();
        let name = format!("{strictness}.{extension}");
        let documents = scratch.write_all("in", sample);
        assert_eq!(scratch.run(&format!("infer in --strictness {strictness} -o {name}")).status, 0);
        let side = |folder, wanted: bool| {
            scratch.write_all(
                folder,
                &Vec::from_iter(probes.iter().filter(|probe| probe.1[index] == wanted).map(|probe| probe.0)),
            )
        };
        assert_accepts(&scratch.path(&name), &[documents, side("good", true)].concat());
        assert_rejects(&scratch.path(&name), &side("bad", false));
    }
}

#[test]
fn a_rule_needs_documents_to_bear_it_out() {
    let mut sample = vec!["<r><id/><z/></r>".to_owned(); 5];
    sample.extend(["<r><id/><a k='x'><p/><q/></a><z/></r>", "<r><id/><b/><z/></r>"].map(str::to_owned));
    let probes = [
        ("<r><id/><a><q/></a><z/></r>", [false, true, true]),
        ("<r><id/><b/><a k='x'><p/><q/></a><z/></r>", [false, true, true]),
        ("<r><z/></r>", [false, false, true]),
        ("<r><z/><id/></r>", [false; 3]),
    ];
    check(&["dtd", "xsd", "rnc"], &sample, &probes);
}

#[test]
fn well_attested_structure_is_kept() {
    let sample = Vec::from_iter((0..14).map(|count| format!("<dl>{}</dl>", "<dt/><dd/>".repeat(1 + count % 3))));
    check(&["dtd", "xsd"], &sample, &[("<dl><dt/><dt/><dd/></dl>", [false; 3]), ("<dl><dd/></dl>", [false; 3])]);
}

#[test]
fn elements_of_one_type_pool_their_evidence() {
    let address = |name: &str, extra: &str| format!("<{name}><street/>{extra}<zip/><city/><land/></{name}>");
    let order = |bill: &str, ship: &str| format!("<r>{}{ship}</r>", address("bill", bill));
    let mut sample = vec![order("", ""); 11];
    sample.extend([order("<flat/>", ""), order("", &address("ship", ""))]);
    let probes = [
        (&*order("", &address("ship", "<flat/>")), [false, true, true]),
        (&order("", "<ship><street/></ship>"), [false; 3]),
    ];
    check(&["dtd", "xsd", "rnc"], &sample, &probes);
}

#[test]
fn siblings_do_not_take_each_others_attributes() {
    let sample = vec!["<r><a/><a draft='y'/><b/><b draft='y'/><c/></r>".to_owned(); 5];
    check(&["dtd", "xsd"], &sample, &[("<r><a/><a/><b/><b/><c draft='y'/></r>", [false; 3])]);
}

#[test]
fn containers_whose_children_keep_changing_are_open() {
    let document = |n| {
        format!(
            "<r xmlns='urn:r'><bag><key{n}>1</key{n}></bag><more><e xmlns='urn:x{n}'/><f xmlns='urn:x{n}'/></more></r>"
        )
    };
    let probes = [
        ("<r xmlns='urn:r'><bag><new><deep/></new></bag><more><other xmlns='urn:y'/></more></r>", [false, true, true]),
        ("<r xmlns='urn:r'><bag/><more><own/></more></r>", [false; 3]),
        ("<r xmlns='urn:r'><bag/><more/><new/></r>", [false; 3]),
    ];
    check(&["xsd", "rnc"], &Vec::from_iter((0..6).map(document)), &probes);
}

#[test]
fn a_dtd_learns_one_element_from_all_its_prefixes() {
    let mut sample = vec!["<r xmlns='urn:r'><a/><a/><b/></r>".to_owned(); 5];
    sample.push("<p:r xmlns:p='urn:r'><p:a/><p:b/></p:r>".to_owned());
    let probes = [
        ("<p:r xmlns:p='urn:r'><p:a/><p:a/><p:b/></p:r>", [false, true, true]),
        ("<p:r xmlns:p='urn:r'><p:b/><p:a/></p:r>", [false; 3]),
    ];
    check(&["dtd"], &sample, &probes);
}

#[test]
fn a_choice_that_every_document_makes_once_is_kept() {
    let sample =
        ["a", "b", "c"].map(|first| ["x", "y", "z"].map(|second| format!("<r><{first}/><{second}/></r>"))).concat();
    check(&["dtd", "xsd"], &sample, &[("<r><a/><b/><x/></r>", [false; 3]), ("<r><a/></r>", [false, false, true])]);
}

#[test]
fn inline_markup_may_stand_wherever_its_like_does() {
    let hosts = ["p", "q", "s"].map(|host| format!("<{host}>x<b>y</b><i>z</i><u>z</u></{host}>")).concat();
    let document = |title: &str, date: &str| format!("<r xmlns='urn:r'>{hosts}<t>x{title}</t><date>{date}</date></r>");
    let [shared, plain] = [document("<u>y</u>", "today"), document("", "<b>today</b>")];
    let probes = [(&*shared, [false, true, true]), (&plain, [false; 3])];
    check(&["dtd", "xsd", "rnc"], &vec![document("<b>y</b><i>z</i>", "today"); 5], &probes);
}

#[test]
fn a_rare_wrapper_is_taken_for_a_list() {
    let mut sample = vec!["<r><name><last/></name></r>".to_owned(); 12];
    sample.push("<r><name><last/></name><tags><tag/></tags></r>".to_owned());
    let probes = [
        ("<r><name><last/></name><tags><tag/><tag/></tags></r>", [false, true, true]),
        ("<r><name><last/><last/></name></r>", [false; 3]),
    ];
    check(&["dtd", "xsd"], &sample, &probes);
}
