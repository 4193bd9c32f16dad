//! Inference keeps the structure of business documents, and says where it does not.

use schemant::Format::{self, Dtd, Xsd};

use crate::inference::{TYPED, XSI, assert_says, check};
use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, all_text, case, infer, outside_data, texts_in};

fn borrowed(documents: &[String]) -> Vec<&str> {
    documents.iter().map(String::as_str).collect()
}

fn warnings(documents: &[impl AsRef<str>], format: Format) -> String {
    infer(documents, format).diagnostics.iter().map(|warning| format!("{}\n", warning.message)).collect()
}

#[test]
fn a_choice_among_many_messages_is_structure() {
    let sample = texts_in(&case("infer/envelope/docs"));
    let message = |body: &str| format!("<message version='2.0'>{body}</message>");
    let ping = "<Ping><id>9</id><sent>2026-02-01</sent></Ping>";
    let bad = ["", "<Ping/>", "<Other/>", &ping.repeat(2)].map(message);
    check(&borrowed(&sample), Format::ALL, &[&message(ping)], &borrowed(&bad));

    let signals = ["Up", "Down", "Halt", "Go", "Wait", "Ping", "Pong", "Reset", "Drain"];
    let sample = signals.map(|name| format!("<m><head/><{name}>x</{name}></m>"));
    check(&borrowed(&sample), Format::ALL, &[], &["<m><head/></m>", "<m><head/><Other>x</Other></m>"]);

    let sample = signals.map(|name| format!("<Body xmlns='urn:e'><Call xmlns='urn:{name}'><id/></Call></Body>"));
    check(&borrowed(&sample), TYPED, &[], &["<Body xmlns='urn:e'><Other xmlns='urn:Up'/></Body>"]);
}

#[test]
fn children_from_another_namespace_are_structure() {
    let sample = texts_in(&case("infer/foreign-children/docs"));
    let order = |body: &str| format!("<Order xmlns='urn:order' xmlns:c='urn:common'>{body}</Order>");
    let bad = ["", "<c:Total>1</c:Total><c:ID>1</c:ID>", "<c:ID>1</c:ID><c:Total>some</c:Total>"].map(order);
    check(&borrowed(&sample), TYPED, &[], &borrowed(&bad));
    assert_says(&borrowed(&sample), Dtd, &["<!ELEMENT Order (c:ID, c:Note?, c:Total)>"]);
}

#[test]
fn one_xsd_on_a_pipe_says_what_it_leaves_out() {
    let scratch = Scratch::new();
    let documents = scratch.write_all("in", &texts_in(&case("infer/foreign-children/docs")));
    let ran = scratch.run("infer in");
    assert!(ran.stdout.contains("(c:ID, c:Note?, c:Total)") && ran.stderr.contains("-o writes every file"));
    let schema = scratch.write("s.xsd", ran.stdout);
    assert_accepts(&schema, &documents);
    assert_rejects(&schema, &[scratch.write("empty.xml", "<Order xmlns='urn:order'/>")]);
}

#[test]
fn real_invoices_get_their_children_in_order() {
    let Some(documents) = outside_data("corpora/ubl-invoice/docs") else { return };
    let scratch = Scratch::new();
    assert_eq!(scratch.run(&format!("infer {} -o s.xsd", documents.display())).status, 0);
    let main = scratch.read("s.xsd");
    let places = ["cbc:ID", "cbc:IssueDate", "cac:AccountingSupplierParty", "cac:InvoiceLine"]
        .map(|name| main.find(&format!("ref=\"{name}\"")).unwrap());
    assert!(places.is_sorted() && !main.contains("xs:any"), "{main}");
    assert!(scratch.read("s-cbc.xsd").contains(r#"name="PayableAmount" type="AmountType""#));
    let empty = "<Invoice xmlns='urn:oasis:names:specification:ubl:schema:xsd:Invoice-2'/>";
    assert_rejects(&scratch.path("s.xsd"), &[scratch.write("empty.xml", empty)]);
}

#[test]
fn what_is_seen_often_keeps_its_declaration_beside_a_wildcard() {
    let document = |n: usize| {
        let [debug, key] = ["<debug>true</debug>".repeat(usize::from(n > 1)), format!("<key.{n}>x</key.{n}>")];
        format!(
            "<r><properties><owner>me</owner>{}</properties></r>",
            if n.is_multiple_of(2) { debug + &key } else { key + &debug }
        )
    };
    let sample = Vec::from_iter((0..8).map(document));
    let bag = |body: &str| format!("<r><properties>{body}</properties></r>");
    let bad = ["<new/>", "<owner>me</owner><debug>perhaps</debug>"].map(bag);
    check(&borrowed(&sample), TYPED, &[&bag("<owner>me</owner><new><deep/></new>")], &borrowed(&bad));
    assert!(warnings(&sample, Xsd).contains("(a wildcard), since the documents make up the names: properties"));

    let track = |body: &str| format!("<t xmlns='urn:t' xmlns:v='urn:v'><extensions>{body}</extensions></t>");
    let good = track("<w:new xmlns:w='urn:w'/>");
    check(&[&track("<v:on>true</v:on>")], TYPED, &[&good], &[&track("<v:on>perhaps</v:on>"), &track("<own/>")]);
}

#[test]
fn optional_fields_are_not_a_bag() {
    let address = |line: &str| format!("<a><Street/>{line}<City/></a>");
    let numbered = ["", "", "<Line1/>", "<Line2/>", "<Line3/>"].map(address);
    let rare = ["Fax", "Pager", "Skype", "Title", "Suffix", "Nick", "Spouse", "Hobby"];
    let sparse = rare.map(|name| address(&format!("<Mobile/><Email/><Web/><{name}/>")));
    for sample in [&numbered[..], &[&sparse[..], &numbered[..1]].concat()] {
        check(&borrowed(sample), TYPED, &[], &[&address("<New/>"), "<a><Street/></a>"]);
    }
}

#[test]
fn a_bag_may_hold_records_and_the_root_again() {
    let users = |n| format!("<users><user_{n}><name/></user_{n}><user_{n}0><name/></user_{n}0></users>");
    check(&borrowed(&Vec::from_iter((1..7).map(users))), TYPED, &[&users(9)], &[]);
    let layout = |n| format!("<L><com.ex.V{n}/><T on='true'/><L><T on='false'/></L></L>");
    check(&borrowed(&Vec::from_iter((0..6).map(layout))), TYPED, &[&layout(9)], &["<L><T on='perhaps'/></L>"]);
}

#[test]
fn a_made_up_name_may_be_any_other_elements_name() {
    let document =
        |n| format!("<r><id>1</id><env><id/><k{n}><r>x</r><often><a/></often></k{n}><m{n}/><n{n}/><often/></env></r>");
    check(&borrowed(&Vec::from_iter((0..6).map(document))), TYPED, &[], &["<r>x</r>"]);
}

#[test]
fn attributes_from_many_vendors_get_one_wildcard() {
    let sample = Vec::from_iter((0..8).map(|n| format!("<r id='a' xmlns:v='urn:v{n}' v:tool='x'/>")));
    check(&borrowed(&sample), TYPED, &["<r id='a' xmlns:v='urn:new' v:z='x'/>"], &["<r id='a' z='x'/>"]);
    assert_eq!(infer(&sample, Xsd).files.len(), 1);
    assert!(warnings(&sample, Xsd).contains("open to attributes of any other namespace"));
}

#[test]
fn an_attribute_stays_with_the_elements_that_have_it() {
    let sample = texts_in(&case("infer/invented-attributes/docs"));
    check(&borrowed(&sample), Format::ALL, &[], &[&sample[0].replace("<price>", "<price lang='en'>")]);
    let expected = [r#"name="price" type="xs:decimal""#, r#"name="summary" type="TextWithLangType""#];
    assert_says(&borrowed(&sample), Xsd, &expected);
}

#[test]
fn equal_elements_share_a_type_named_for_what_they_have_in_common() {
    let amounts = "<NetAmount ccy='EUR'>1</NetAmount><TaxAmount ccy='EUR'>2.5</TaxAmount>";
    let parties = "<billTo><name/><city/></billTo><shipTo><name/><city/></shipTo>";
    let text = all_text(&infer(&[format!("<r>{amounts}{parties}</r>")], Xsd));
    assert_eq!(text.matches(r#"type="AmountType""#).count(), 2, "{text}");
    assert_eq!(text.matches(r#"type="BillToOrShipToType""#).count(), 2, "{text}");
}

#[test]
fn shapes_that_never_mix_are_alternatives() {
    assert_says(&borrowed(&texts_in(&case("infer/two-shapes"))), Dtd, &["<!ELEMENT a ((p, q) | (x, y))>"]);
    let shapes = ["<p/><q/>", "<x/><y/>", "<u/><v/><w/>"].map(|shape| format!("<a><id/>{shape}<end/></a>"));
    for copies in [1, 3] {
        let bad = ["<a><id/><end/></a>", "<a><id/><p/><y/><end/></a>"];
        check(&borrowed(&shapes).repeat(copies), Format::ALL, &[], &bad);
    }
}

#[test]
fn a_wrapper_in_one_document_is_a_list_and_that_is_reported() {
    for (wrapper, child) in [("items", "item"), ("basket", "fruit"), ("people", "person")] {
        let list = |count: usize| {
            format!("<r><id/><{wrapper}>{}</{wrapper}></r>", format!("<{child}>x</{child}>").repeat(count))
        };
        check(&[&list(1)], Format::ALL, &[&list(3)], &[]);
        assert_eq!(
            warnings(&[list(1)], Xsd),
            format!("taken for a list, though never seen twice: {wrapper}/{child}\n")
        );
    }
    assert_eq!(warnings(&["<Envelope><Body><Acct><IBAN>x</IBAN></Acct><z/></Body></Envelope>"], Xsd), "");
    let field = "<r><name/><city/><owner><name/></owner></r>";
    check(&[field], Format::ALL, &[], &[&field.replace("<name/></owner>", "<name/><name/></owner>")]);
}

#[test]
fn json_lists_every_guess() {
    let scratch = Scratch::new();
    scratch.write("a.xml", "<r><zip>10115</zip><items><item n='1'/></items></r>");
    let report: serde_json::Value = serde_json::from_str(&scratch.run("infer a.xml --json").stdout).unwrap();
    let expected = [("list", "items/item"), ("text", "zip"), ("decimal", "item/@n")];
    assert_eq!(
        report["guesses"],
        expected
            .map(|(kind, path)| serde_json::json!({ "kind": kind, "path": path }))
            .into_iter()
            .collect::<serde_json::Value>()
    );
}

#[test]
fn schemant_validates_a_document_against_what_it_inferred() {
    let subset = "<!DOCTYPE r [<!ELEMENT r (a)><!ELEMENT a EMPTY><!ATTLIST r n CDATA #REQUIRED>]><r><b/></r>";
    for (document, schema) in [
        (texts_in(&case("infer/embedded-schema")).remove(0), "s.xsd"),
        (texts_in(&case("infer/internal-subset")).remove(0), "s.dtd"),
        (subset.to_owned(), "s.dtd"),
    ] {
        let scratch = Scratch::new();
        scratch.write("d.xml", document);
        assert_eq!(scratch.run(&format!("infer d.xml -o {schema}")).status, 0);
        let ran = scratch.run(&format!("validate --schema {schema} d.xml"));
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
    }
}

#[test]
fn xml_id_stays_an_id_when_a_plain_id_has_its_value() {
    for document in ["<r><i id='a'/><k xml:id='a'/></r>", "<r><k xml:id='a'/><i id='a'/></r>"] {
        assert_says(&[document], Dtd, &["<!ATTLIST k xml:id ID #REQUIRED>", "<!ATTLIST i id CDATA #REQUIRED>"]);
        check(&[document], &[], &[], &[]);
    }
}

#[test]
fn a_document_that_no_schema_can_accept_gets_a_warning() {
    let typed = |element: &str| format!("<r {XSI} xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n{element}</r>");
    let [attribute, value] = <[String; 2]>::try_from(texts_in(&case("infer/xsitype-silent"))).unwrap();
    for (document, expected) in [
        (attribute, "has the attribute 'name', so no XSD"),
        (value, "xs:int holds '', so no XSD"),
        (typed("<v xsi:type='xs:date'>soon</v>"), "d.xml:2:1: warning: an element of xsi:type xs:date holds 'soon'"),
        (typed("<v xsi:type='xs:string'><w/></v>"), "has children, so no XSD"),
        (typed("<v xsi:type='xs:text'/>"), "xs:text, which XSD 1.0 does not have"),
        ("<!DOCTYPE a><b/>".to_owned(), "the DOCTYPE names the root 'a', so no DTD"),
    ] {
        let scratch = Scratch::new();
        scratch.write("d.xml", document);
        let ran = scratch.run("infer d.xml");
        assert!(ran.stderr.contains(expected) && !ran.stdout.contains("VType"), "{}{}", ran.stderr, ran.stdout);
    }
}
