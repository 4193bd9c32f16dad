//! A translation carries a document's data to another schema.

use crate::judges::{assert_verdicts, xmllint};
use crate::keeping_data::values;
use crate::support::{Ran, Scratch, files_in, outside_data, run_in, xsd};

fn between(old: &str, new: &str, extension: &str) -> Scratch {
    let scratch = Scratch::with(&[(&format!("v1.{extension}"), old), (&format!("v2.{extension}"), new)]);
    assert!(scratch.run(&format!("diff v1.{extension} v2.{extension} --mapping m.json")).status < 2);
    scratch
}

/// `<p>` with this model, and the declarations of its leaves.
fn person(model: &str, more: &str) -> String {
    let leaves = std::collections::BTreeSet::from_iter(model.split(|c: char| !c.is_alphabetic()));
    let leaves = leaves.into_iter().filter(|name| !name.is_empty() && !more.contains(&format!("<!ELEMENT {name} ")));
    format!(
        "<!ELEMENT p {model}>{more}{}",
        String::from_iter(leaves.map(|name| format!("<!ELEMENT {name} (#PCDATA)>")))
    )
}

fn translated(scratch: &Scratch, document: &str, flags: &[&str]) -> Ran {
    let words = ["translate", "--mapping", "m.json", "-"].into_iter().chain(flags.iter().copied());
    run_in(&scratch.path(""), words, document.as_bytes()).expect(0, "")
}

#[test]
fn data_crosses_a_changed_namespace_and_a_rename_is_a_guess_until_it_is_confirmed() {
    let version = |number: u32, bank: &str| {
        let leaves = String::from_iter(
            ["Id", "Nm", bank].map(|name| format!("<xs:element name='{name}' type='xs:string' minOccurs='0'/>")),
        );
        xsd(&format!(
            "<xs:element name='Pmt'><xs:complexType><xs:sequence>{leaves}</xs:sequence></xs:complexType></xs:element>"
        ))
        .replacen(' ', &format!(" targetNamespace='urn:pay:{number}' elementFormDefault='qualified' "), 1)
    };
    let scratch = between(&version(1, "BIC"), &version(2, "BICFI"), "xsd");
    let old = "<p:Pmt xmlns:p='urn:pay:1'><p:Id>A1</p:Id><Nm xmlns='urn:pay:1'>Ann</Nm><p:BIC>DEUTDEFF</p:BIC></p:Pmt>";
    let new = old.replace("pay:1", "pay:2").replace("BIC", "BICFI");
    let guessed = translated(&scratch, old, &[]).expect(0, "(a guess; the rule 'rename Pmt/BIC BICFI' confirms it)");
    assert!(
        guessed.stdout == new && guessed.stderr.ends_with("3 values carried, 0 dropped, 0 made up\n"),
        "{}",
        guessed.stderr
    );
    let confirmed = translated(&scratch, old, &["--rule", "rename Pmt/BIC BICFI"]);
    assert!(confirmed.stdout == new && !confirmed.stderr.contains("warning"), "{}", confirmed.stderr);
}

#[test]
fn renames_are_paired_by_name_or_content_and_never_by_position_alone() {
    let scratch = between(&person("(first, last)", ""), &person("(lastName, firstName)", ""), "dtd");
    assert_eq!(
        translated(&scratch, "<p><first>Ann</first><last>Lee</last></p>", &[]).stdout,
        "<p><lastName>Lee</lastName><firstName>Ann</firstName></p>"
    );

    let scratch = between(&person("(name, fax?)", ""), &person("(name, email?)", ""), "dtd");
    let ran = translated(&scratch, "<p><name>A</name><fax>1</fax></p>", &[]).expect(0, "1 value carried, 1 dropped");
    assert_eq!(ran.stdout, "<p><name>A</name></p>");

    let place = |name: &str| person(&format!("({name})"), &format!("<!ELEMENT {name} (zip)><!ELEMENT zip (#PCDATA)>"));
    let scratch = between(&place("home"), &place("address"), "dtd");
    assert_eq!(
        translated(&scratch, "<p><home><zip>1</zip></home></p>", &[]).expect(0, "a guess").stdout,
        "<p><address><zip>1</zip></address></p>"
    );
}

#[test]
fn a_list_is_unwrapped_and_wrapped() {
    let scratch = between(
        &person("(name, tels?)", "<!ELEMENT tels (tel+)><!ELEMENT tel (#PCDATA)>"),
        &person("(name, tel*)", ""),
        "dtd",
    );
    for numbers in ["<tel>123</tel><tel>456</tel>", "<tel>123</tel>"] {
        let [wrapped, flat] =
            [format!("<p><name>A</name><tels>{numbers}</tels></p>"), format!("<p><name>A</name>{numbers}</p>")];
        assert_eq!(translated(&scratch, &wrapped, &["--lossless"]).stdout, flat);
        assert_eq!(translated(&scratch, &flat, &["--lossless", "--to", "v1"]).stdout, wrapped);
    }
}

#[test]
fn the_frozen_rules_rename_move_and_drop() {
    let new = person("(id, email, address)", "<!ELEMENT address EMPTY><!ATTLIST address code CDATA #REQUIRED>");
    let scratch = between(&person("(pager, zip, fax)", "<!ATTLIST p id CDATA #REQUIRED>"), &new, "dtd");
    let rules = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/1.rules");
    let ran = translated(
        &scratch,
        "<p id='7'><pager>1</pager><zip>2</zip><fax>3</fax></p>",
        &["--rules", rules, "--rule", "drop nothing"],
    );
    assert_eq!(ran.stdout, "<p><id>7</id><email>3</email><address code=\"2\"/></p>");
    ran.expect(0, "'drop nothing' applies to nothing");
    scratch.write("bad.rules", "rename a\n");
    scratch.pipe("translate --mapping m.json - --rules bad.rules", b"").expect(2, "bad.rules:1:1: expected");
}

#[test]
fn real_documents_reach_the_next_version_with_every_value() {
    let Some(versions) = outside_data("versions") else { return };
    for family in files_in(&versions).into_iter().filter(|path| path.is_dir()) {
        let [old, new] = ["old", "new"].map(|version| files_in(&family.join(version)).remove(0));
        let scratch = Scratch::new();
        assert!(scratch.run(&format!("diff {} {} --mapping m.json", old.display(), new.display())).status < 2);
        scratch
            .run(&format!("translate --mapping m.json {} --lossless -o out", family.join("old-docs").display()))
            .expect(0, "");
        let results = files_in(&scratch.path("out"));
        assert_verdicts(&new, &results, &xmllint(&new, &results), true);
        let texts = |path: &std::path::PathBuf| {
            let mut texts =
                Vec::from_iter(values(&std::fs::read_to_string(path).unwrap()).into_iter().map(|(_, text)| text));
            texts.sort();
            texts
        };
        assert!(
            files_in(&family.join("old-docs")).iter().map(texts).eq(results.iter().map(texts)),
            "{}",
            family.display()
        );
    }
}

#[test]
fn a_value_stays_with_its_own_record_and_a_former_default_is_written_out() {
    let parties = |seller: &str, buyer: &str| {
        person(
            "(seller, buyer)",
            &format!("<!ELEMENT seller {seller}><!ELEMENT buyer {buyer}><!ELEMENT vat (#PCDATA)>"),
        )
    };
    let scratch = between(&parties("(vat)", "EMPTY"), &parties("EMPTY", "(vat)"), "dtd");
    assert!(
        !translated(&scratch, "<p><seller><vat>DE1</vat></seller><buyer/></p>", &[])
            .expect(0, "1 dropped")
            .stdout
            .contains("DE1")
    );

    let weight = |unit: &str| format!("<!ELEMENT p EMPTY><!ATTLIST p unit CDATA '{unit}'>");
    assert_eq!(
        translated(&between(&weight("kg"), &weight("lb"), "dtd"), "<p/>", &["--lossless"]).stdout,
        "<p unit=\"kg\"/>"
    );
}

#[test]
fn records_of_one_shape_are_paired_by_their_stems() {
    let places = |first: &str, second: &str| {
        person(
            &format!("({first}, {second})"),
            &format!("<!ELEMENT {first} (z)><!ELEMENT {second} (z)><!ELEMENT z (#PCDATA)>"),
        )
    };
    let scratch = between(&places("billTo", "shipTo"), &places("shippingAddress", "billingAddress"), "dtd");
    let ran = translated(&scratch, "<p><billTo><z>1</z></billTo><shipTo><z>2</z></shipTo></p>", &[]);
    assert_eq!(
        ran.stdout,
        "<p><shippingAddress><z>2</z></shippingAddress><billingAddress><z>1</z></billingAddress></p>"
    );
}
