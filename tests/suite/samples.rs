//! Samples that a tester can use: shapes, coverage, keys, values and faults.

use std::collections::BTreeSet;

use crate::generation::{json, texts, values};
use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, case, corpora, files_in, main_schema, xsd};

const SHOP: &str = "<xs:element name='shop'><xs:complexType><xs:sequence>
  <xs:element name='name' type='xs:string'/>
  <xs:element name='item' type='Item' minOccurs='0' maxOccurs='9'/>
  <xs:element name='offer' minOccurs='0'><xs:complexType><xs:attribute name='of' type='xs:IDREF' use='required'/></xs:complexType></xs:element>
</xs:sequence></xs:complexType></xs:element>
<xs:complexType name='Item'><xs:sequence>
  <xs:choice><xs:element name='price' type='xs:decimal'/><xs:element name='free'><xs:complexType/></xs:element></xs:choice>
  <xs:element name='part' type='Item' minOccurs='0'/>
</xs:sequence><xs:attribute name='id' type='xs:ID' use='required'/><xs:attribute name='size'><xs:simpleType>
  <xs:restriction base='xs:token'><xs:enumeration value='S'/><xs:enumeration value='M'/><xs:enumeration value='L'/></xs:restriction>
</xs:simpleType></xs:attribute></xs:complexType>";

/// Has the judges confirm the samples, and returns them.
fn valid_samples(schema: &str, flags: &str) -> Vec<String> {
    let scratch = Scratch::new();
    let path = scratch.write("s.xsd", schema);
    let report = json(&scratch, &format!("generate --schema s.xsd {flags}"));
    assert_accepts(&path, &scratch.write_all("out", &texts(&report)));
    texts(&report).into_iter().map(str::to_owned).collect()
}

fn from_case(path: &str, flags: &str) -> Vec<String> {
    valid_samples(&std::fs::read_to_string(case("generate").join(path)).unwrap(), flags)
}

#[test]
fn minimal_has_only_what_is_required_and_full_has_everything() {
    let minimal = valid_samples(&xsd(SHOP), "--shape minimal").remove(0);
    assert_eq!(minimal.matches("</").count(), 2, "{minimal}");
    let full = valid_samples(&xsd(SHOP), "--shape full").remove(0);
    assert!(
        ["<item ", "<price>", "<free/>", "<part ", "<offer ", " size="].iter().all(|part| full.contains(part)),
        "{full}"
    );
    assert!(full.lines().count() < 25, "{full}");
}

#[test]
fn a_small_batch_covers_a_small_schema() {
    let report = json(&Scratch::with(&[("s.xsd", &xsd(SHOP))]), "generate --schema s.xsd --count 3");
    let parts = report["coverage"].as_array().unwrap();
    assert_eq!(Vec::from_iter(parts.iter().map(|part| part["used"].as_u64().unwrap())), [6, 6, 3, 3], "{report:#}");
    let all = texts(&report).concat();
    assert!(["\"S\"", "\"M\"", "\"L\"", "<free/>", "<part ", "<offer "].iter().all(|part| all.contains(part)), "{all}");
}

#[test]
fn elements_that_all_may_hold_each_other_are_covered_without_deep_nesting() {
    let names = Vec::from_iter((0..40).map(|number| format!("e{number}")));
    let dtd = String::from_iter(names.iter().map(|name| format!("<!ELEMENT {name} ({})*>", names.join("|"))));
    let report = json(&Scratch::with(&[("s.dtd", &dtd)]), "generate --schema s.dtd --root e0 --count 50");
    assert_eq!(report["coverage"][1]["used"], 40 * 40);
    for text in texts(&report) {
        let document = roxmltree::Document::parse(text).unwrap();
        assert!(document.descendants().all(|node| node.ancestors().count() < 30), "{text}");
    }
}

#[test]
fn a_batch_uses_nearly_every_element_of_a_real_schema() {
    for corpus in corpora() {
        let report =
            json(&Scratch::new(), &format!("generate --schema {} --count 50 -o out", main_schema(&corpus).display()));
        let elements = &report["coverage"][0];
        assert!(elements["used"].as_f64().unwrap() > 0.9 * elements["total"].as_f64().unwrap(), "{elements}");
    }
}

#[test]
fn each_invalid_document_has_its_own_kind_of_fault() {
    let scratch = Scratch::new();
    let schema = scratch.write("s.xsd", xsd(&SHOP.replace("name='offer' minOccurs='0'", "name='offer'")));
    let report = json(&scratch, "generate --schema s.xsd --invalid --count 40 -o out");
    let kinds =
        BTreeSet::from_iter(report["files"].as_array().unwrap().iter().map(|file| file["fault"]["kind"].to_string()));
    assert_eq!(kinds.len(), 10, "{kinds:?}");
    let mut files = files_in(&scratch.path("out"));
    assert_eq!(scratch.run("validate --schema s.xsd out").stderr.lines().count(), files.len());
    // Under an XSD, xmllint does not check that a reference names an ID.
    files.retain(|file| !file.to_str().unwrap().contains("dangling"));
    assert_rejects(&schema, &files);
}

#[test]
fn keys_hold_with_several_fields_and_in_each_scope() {
    let digit = "<xs:simpleType name='D'><xs:restriction base='xs:int'><xs:enumeration value='1'/><xs:enumeration value='2'/></xs:restriction></xs:simpleType>";
    let schema = xsd(&format!(
        "{digit}<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='g' minOccurs='3' maxOccurs='unbounded'><xs:complexType><xs:sequence>
          <xs:element name='def' minOccurs='3' maxOccurs='unbounded'><xs:complexType><xs:sequence><xs:element name='b' type='D' minOccurs='0'/></xs:sequence><xs:attribute name='a' type='D'/></xs:complexType></xs:element>
          <xs:element name='use' maxOccurs='3'><xs:complexType><xs:attribute name='a' type='xs:int' use='required'/><xs:attribute name='b' type='xs:int' use='required'/></xs:complexType></xs:element>
        </xs:sequence></xs:complexType>
        <xs:key name='k'><xs:selector xpath='def'/><xs:field xpath='@a'/><xs:field xpath='b'/></xs:key>
        <xs:keyref name='f' refer='k'><xs:selector xpath='use'/><xs:field xpath='@a'/><xs:field xpath='@b'/></xs:keyref>
        </xs:element></xs:sequence></xs:complexType></xs:element>"
    ));
    for shape in ["auto", "minimal", "full"] {
        assert_eq!(valid_samples(&schema, &format!("--count 10 --shape {shape} --max-restarts 3")).len(), 10);
    }
}

#[test]
fn nil_named_types_tight_facets_and_listed_names_give_valid_documents() {
    for path in ["composite-keyref/s.xsd", "nillable-recursion/s.xsd", "omits-xsi-type/s.xsd"] {
        assert_eq!(from_case(path, "--count 20").len(), 20);
    }
    let numbers =
        from_case("pattern-length/optional.xsd", "--count 60").into_iter().flat_map(|text| values(&text, "n"));
    assert!(BTreeSet::from_iter(numbers).len() > 10);
    let listed = "<xs:element name='r' xmlns:p='urn:p'><xs:simpleType><xs:restriction base='xs:QName'><xs:enumeration value='p:a'/></xs:restriction></xs:simpleType></xs:element>";
    assert!(valid_samples(&xsd(listed), "--count 1")[0].contains("urn:p"));
    let folder = case("generate/pattern-length");
    let ran = Scratch::new().run(&format!("repair --schema {0}/required.xsd {0}/short.xml", folder.display()));
    assert_eq!(values(&ran.stdout, "n")[0].len(), 11);
}

#[test]
fn an_iban_has_its_check_digits() {
    for text in from_case("unrealistic/s.xsd", "--count 10") {
        let iban = values(&text, "IBAN").remove(0);
        let digits =
            String::from_iter(iban[4..].chars().chain(iban[..4].chars()).map(|c| c.to_digit(36).unwrap().to_string()));
        assert_eq!(digits.parse::<u128>().unwrap() % 97, 1, "{iban}");
        assert!(
            values(&text, "EmailAddress")[0].ends_with("@example.com") && values(&text, "CountryCode")[0].len() == 2
        );
    }
}

#[test]
fn what_is_in_the_way_is_named() {
    let holding = |child: &str| {
        xsd(&format!(
            "<xs:element name='r'><xs:complexType><xs:sequence>\n{child}</xs:sequence></xs:complexType></xs:element>"
        ))
    };
    let empty = "<xs:simpleType><xs:restriction base='xs:string'><xs:pattern value='(ab)+'/><xs:length value='5'/></xs:restriction></xs:simpleType>";
    for (child, status, words) in [
        (
            format!("<xs:element name='n'>{empty}</xs:element>"),
            2,
            "it needs r/n, and no value of <n> fits its type: string, pattern (ab)+, length 5",
        ),
        (format!("<xs:element name='n' minOccurs='0'>{empty}</xs:element>"), 0, "s.xsd:2:"),
        ("<xs:element ref='r'/>".to_owned(), 2, "<r> must contain <r> again, without end"),
    ] {
        Scratch::with(&[("s.xsd", &holding(&child))]).run("generate --schema s.xsd").expect(status, words);
    }
}

#[test]
fn a_narrow_range_is_met_in_the_spelling_that_a_pattern_asks_for() {
    for (base, pattern, [least, most]) in
        [("duration", r"PT\d+M", ["PT2H", "PT3H"]), ("double", r"\d\.\d{3}E[+\-]\d{2}", ["1234", "1300"])]
    {
        let scratch = Scratch::new();
        let facets = format!(
            "<xs:pattern value='{pattern}'/><xs:minInclusive value='{least}'/><xs:maxInclusive value='{most}'/>"
        );
        scratch.write("s.xsd", xsd(&format!("<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'>{facets}</xs:restriction></xs:simpleType></xs:element>")));
        let ran = scratch.run("generate -s s.xsd");
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        scratch.write("d.xml", ran.stdout);
        assert_eq!(scratch.run("validate -s s.xsd d.xml").status, 0);
    }
}

#[test]
fn a_key_that_two_scopes_have_cannot_be_referred_to_from_above() {
    let scratch = Scratch::new();
    let list = |name: &str| format!("<xs:element name='{name}' type='xs:int' maxOccurs='9'/>");
    let by = |path: &str| format!("<xs:selector xpath='{path}'/><xs:field xpath='.'/>");
    let inner = format!(
        "<xs:element name='o' maxOccurs='9'><xs:complexType><xs:sequence>{}</xs:sequence></xs:complexType><xs:key name='k'>{}</xs:key></xs:element>",
        list("l"),
        by("l")
    );
    scratch.write("s.xsd", xsd(&format!("<xs:element name='r'><xs:complexType><xs:sequence>{inner}{}</xs:sequence></xs:complexType><xs:keyref name='kr' refer='k'>{}</xs:keyref></xs:element>", list("f"), by("f"))));
    for (second, status) in [(2, 0), (1, 1)] {
        scratch.write("d.xml", format!("<r><o><l>1</l></o><o><l>{second}</l></o><f>1</f></r>"));
        assert_eq!(scratch.run("validate -s s.xsd d.xml").status, status);
    }
    let ran = scratch.run("generate -s s.xsd --count 20 -o out");
    assert_eq!(ran.status, 0, "{}", ran.stderr);
}
