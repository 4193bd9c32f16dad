//! What inferred schemas accept and reject, case by case.

use schemant::Format::{self, Dtd, Rnc, Rng, Xsd};

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, all_text, infer};

pub const TYPED: &[Format] = &[Xsd, Rng, Rnc];
pub const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// Learns from `sample`. Every format must accept it; `formats` must also accept `good` and reject `bad`.
pub fn check(sample: &[&str], formats: &[Format], good: &[&str], bad: &[&str]) {
    for &format in Format::ALL {
        let scratch = Scratch::new();
        let schema = scratch.save(&infer(sample, format));
        assert_accepts(&schema, &scratch.write_all("sample", sample));
        if formats.contains(&format) {
            assert_accepts(&schema, &scratch.write_all("good", &[good, sample].concat()));
            assert_rejects(&schema, &scratch.write_all("bad", bad));
        }
    }
}

pub fn assert_says(sample: &[&str], format: Format, expected: &[&str]) {
    let text = all_text(&infer(sample, format));
    expected.iter().for_each(|part| assert!(text.contains(part), "no {part} in\n{text}"));
}

#[test]
fn values_get_the_datatype_a_person_would_give_them() {
    for (values, datatype) in [
        ("007", "string"),
        ("12345678901234567890 5 77", "integer"),
        ("12345678901234567890", "string"),
        ("10115 20095 80331", "string"),
        ("12E3", "string"),
        ("1234567890123456789012345678", "string"),
        ("2024-02-29", "date"),
        ("2023-02-29", "string"),
        ("+", "string"),
        ("0 1 2", "integer"),
        ("1 true", "boolean"),
        ("7", "decimal"),
        ("1.50 2", "decimal"),
        ("6.02e23", "double"),
        ("2024-01-01T10:00:00Z", "dateTime"),
    ] {
        let rows: String = values.split(' ').map(|value| format!("<n>{value}</n><m a='{value}'/>")).collect();
        let sample = [&*format!("<r>{rows}</r>")];
        assert_says(
            &sample,
            Xsd,
            &[&format!("\"n\" type=\"xs:{datatype}\""), &format!("\"a\" type=\"xs:{datatype}\"")],
        );
        check(&sample, &[], &[], &[]);
    }
}

#[test]
fn a_name_tells_a_code_from_a_measurement_and_a_count() {
    for (element, datatype) in [
        ("<zip>1010</zip>", "string"),
        ("<PostalCode>1010</PostalCode><PostalCode>4020</PostalCode><PostalCode>802</PostalCode>", "string"),
        ("<phone_number>110</phone_number>", "string"),
        ("<orderNo>17</orderNo>", "string"),
        ("<version>2.0</version>", "string"),
        ("<id>1</id><id>2</id><id>3</id>", "integer"),
        ("<weight>1</weight><weight>2</weight><weight>3</weight>", "decimal"),
        ("<TotalAmount>120000</TotalAmount>", "decimal"),
        ("<phoneCount>2</phoneCount>", "integer"),
        ("<numberOfItems>2</numberOfItems>", "integer"),
        ("<year>2024</year>", "integer"),
    ] {
        assert_says(&[&format!("<r>{element}<z/></r>")], Xsd, &[&format!("type=\"xs:{datatype}\"")]);
    }
    let measured = "<r><q unit='kg'>1</q><q unit='kg'>2</q><q unit='kg'>3</q></r>";
    check(&[measured], TYPED, &["<r><q unit='kg'>1.5</q></r>"], &["<r><q unit='kg'>some</q></r>"]);
}

#[test]
fn a_value_that_is_sometimes_empty_keeps_its_type() {
    check(&["<r><n>1</n><n/></r>"], TYPED, &["<r><n> </n><n>20</n></r>"], &["<r><n>x</n></r>"]);
    check(&["<r><n a='2024-01-01'/><n a=''/></r>"], TYPED, &[], &["<r><n a='x'/></r>"]);
    check(&["<r><n> 2024-01-01\n</n><m a=' 10:00:00'> 1 </m></r>"], &[], &[], &[]);
}

#[test]
fn only_what_holds_nothing_at_all_is_empty() {
    for content in [" ", "<!-- c -->", "<?p?>", "<![CDATA[]]>", "&#32;", "&e;"] {
        let sample = [&*format!("<!DOCTYPE r [<!ENTITY e ''>]><r><b>{content}</b><c></c></r>")];
        assert_says(&sample, Dtd, &["<!ELEMENT b (#PCDATA)>", "<!ELEMENT c EMPTY>"]);
        check(&sample, Format::ALL, &[], &["<r><b/><c>x</c></r>"]);
    }
}

#[test]
fn text_beside_children_is_mixed_wherever_it_stands() {
    for content in ["<b/>tail", "head<b/>", "<b/>&amp;<b/>", "<b/><![CDATA[ ]]>", "<b/>&#32;"] {
        check(&[&format!("<p>{content}</p>")], Format::ALL, &["<p>x<b/>y<b/>z</p>"], &[]);
    }
    check(&["<p>text</p>", "<p><b/></p>"], Format::ALL, &["<p>x<b/></p>"], &[]);
    check(&["<p>\n  <b/>\n</p>"], Format::ALL, &[], &["<p><b/>x</p>"]);
}

#[test]
fn nil_makes_an_element_nillable_and_leaves_its_type_alone() {
    let sample = format!("<r {XSI}><n>1</n><n xsi:nil='true'/><c a='1' xsi:nil='1'/><c a='2'><d/></c></r>");
    check(&[&sample], &[Xsd], &[], &[&sample.replace("<n>1</n>", "<n/>"), &sample.replace("<d/>", "")]);
    assert_says(&[&sample], Xsd, &[r#"name="n" type="xs:decimal" nillable="true""#]);
    check(&[&format!("<r {XSI}><n xsi:nil='false'>x</n></r>")], &[], &[], &[]);
}

#[test]
fn the_xsi_namespace_gets_no_schema() {
    let sample = [&*format!("<r {XSI} xsi:noNamespaceSchemaLocation='x.xsd' xsi:misspelt='y'><xsi:odd/></r>")];
    assert_eq!(infer(&sample, Xsd).files.len(), 1);
    check(&sample, &[], &[], &[]);
}

#[test]
fn types_named_by_xsi_type_are_defined() {
    let head = format!("{XSI} xmlns:t='urn:t' xmlns:xs='http://www.w3.org/2001/XMLSchema'");
    for body in [
        "<s xsi:type='t:Circle'><radius>1</radius></s><s xsi:type='Square'><side/></s><s/>",
        "<a xsi:type='t:T'><v>1</v></a><t:b xsi:type='t:T'><v><w/></v><t:u/></t:b>",
        "<v xsi:type='xs:int'>1</v><v xsi:type='xs:string'>x</v><v xsi:type='t:Code'>y</v>",
        "<v xsi:type='xs:int'>1</v><v xsi:type='t:Box' id='a'><w/></v>",
    ] {
        check(&[&format!("<r {head}>{body}</r>")], &[], &[], &[]);
    }
}

#[test]
fn attributes_of_the_xml_namespace_work_offline() {
    let sample = ["<r xml:lang='en-GB' xml:space='preserve' xml:base='a/'><p xml:id='a' xml:lang=''/></r>"];
    assert!(!all_text(&infer(&sample, Xsd)).contains("schemaLocation=\"http"));
    check(&sample, TYPED, &[&sample[0].replace("en-GB", "de")], &[&sample[0].replace("en-GB", "not a language")]);
    check(&["<r xml:lang='en_US'/>"], &[], &[], &[]);
}

#[test]
fn an_element_may_repeat_inside_itself() {
    let good = ["<s><h/><s><p/></s><s/><s/><s><p/></s></s>"];
    check(&["<s><h/><s><p/></s><s/></s>"], Format::ALL, &good, &["<s><h/><h/></s>"]);
}

#[test]
fn one_name_gets_two_types_only_where_its_contents_differ() {
    let sample = "<r><a><id>1</id></a><b><id><x/></id></b></r>";
    check(
        &[sample],
        TYPED,
        &[],
        &["<r><a><id><x/></id></a><b><id><x/></id></b></r>", "<r><a><id>1</id></a><b><id>1</id></b></r>"],
    );
    let alike = ["<r><a><who><name>x</name></who></a><b><who><name>y</name><age>3</age></who><c/></b></r>"];
    assert_eq!(all_text(&infer(&alike, Xsd)).matches("type=\"WhoType\"").count(), 2);
}

#[test]
fn children_in_either_order_may_not_repeat() {
    let sample = ["<r><a/><b/></r>", "<r><b/><a/></r>"];
    assert_says(&sample, Xsd, &["<xs:all>"]);
    assert_says(&sample, Rng, &["<interleave>"]);
    check(&sample, TYPED, &[], &["<r><a/><a/></r>", "<r><a/></r>"]);
}

#[test]
fn repeated_pairs_and_products_of_choices_are_found() {
    check(
        &["<dl><dt/><dd/><dt/><dd/></dl>"],
        Format::ALL,
        &["<dl><dt/><dd/></dl>"],
        &["<dl><dt/><dt/></dl>", "<dl><dd/><dt/></dl>"],
    );
    let pairs: String =
        "abc".chars().flat_map(|l| "xyz".chars().map(move |r| format!("<p><{l}/><{r}/></p>"))).collect();
    assert_says(&[&format!("<r>{pairs}</r>")], Dtd, &["<!ELEMENT p ((a | b | c), (x | y | z))>"]);
}

#[test]
fn a_count_that_never_varies_is_kept() {
    let sample = format!("<r>{}</r>", "<t><p/><p/><p/></t>".repeat(20));
    check(&[&sample], Format::ALL, &["<r><t><p/><p/><p/></t></r>"], &["<r><t><p/><p/></t></r>"]);
}

#[test]
fn several_roots_and_optional_attributes_are_allowed() {
    check(&["<a x='1' y='2'/>", "<a x='1'/>", "<b><a x='3'/></b>"], Format::ALL, &[], &["<a y='2'/>", "<c/>"]);
}

#[test]
fn an_enumeration_needs_values_that_recur() {
    let rows = "<t s='open'/><t s='done'/>";
    check(&[&format!("<r>{rows}</r>")], Format::ALL, &["<r><t s='new'/></r>"], &[]);
    check(&[&format!("<r>{}</r>", rows.repeat(10))], Format::ALL, &[], &["<r><t s='new'/></r>"]);
    check(&[&format!("<r>{}<t s='rare'/></r>", rows.repeat(20))], Format::ALL, &["<r><t s='new'/></r>"], &[]);
}

#[test]
fn ids_need_references_or_many_distinct_values() {
    let linked = &format!("<r><p id='a'/><p id='b'/>{}</r>", "<q ref='a' refs='a b'/>".repeat(3));
    assert_says(&[linked], Dtd, &["id ID #REQUIRED", "ref  IDREF ", "refs IDREFS"]);
    check(&[linked], Format::ALL, &[], &[&linked.replace("id='b'", "id='a'")]);
    for unlinked in [
        "<r><p id='a'/><p id='b'/></r>",
        "<r><p id='a'/><q ref='a'/></r>",
        "<r><p id='1'/><q ref='1'/></r>",
        "<r><p id='a'/><q id='a'/><s ref='a'/></r>",
    ] {
        assert!(!all_text(&infer(&[unlinked], Dtd)).contains(" ID"), "{unlinked}");
    }
}

#[test]
fn each_namespace_gets_its_own_xsd_file() {
    let sample = [
        "<r xmlns='urn:a' xmlns:b='urn:b' b:k='1'><b:c><d/><e xmlns=''><d/></e></b:c></r>",
        "<x:c xmlns:x='urn:b'/>",
        "<plain/>",
    ];
    let names = Vec::from_iter(infer(&sample, Xsd).files.into_iter().map(|file| file.name));
    assert_eq!(names, ["schema.xsd", "schema-ns.xsd", "schema-b.xsd"]);
    check(&sample, TYPED, &[], &["<r/>"]);
    assert_says(&sample, Dtd, &["xmlns   CDATA #FIXED \"urn:a\"", "<!ELEMENT b:c ", "<!ELEMENT x:c "]);
}

#[test]
fn a_dtd_accepts_indented_standalone_documents_and_says_what_that_cost() {
    let sample = ["<?xml version='1.0' standalone='yes'?><r>\n <a/>\n <b/>\n</r>"];
    check(&sample, TYPED, &[], &["<r><b/><a/></r>"]);
    assert_says(&sample, Dtd, &["this could be (a, b)"]);
    assert_eq!(infer(&sample, Dtd).diagnostics.len(), 1);
}

#[test]
fn attributes_that_an_internal_subset_supplies_are_allowed() {
    check(&["<!DOCTYPE r [<!ATTLIST r a CDATA 'x' t NMTOKEN #IMPLIED>]><r t=' y '/>"], &[], &[], &[]);
}

#[test]
fn awkward_names_and_values_stay_text() {
    let values = ["a&lt;b", "&quot;q&quot;", "it&apos;s", "a]]&gt;", "a--", "\\x41", "%p;", "é"];
    let rows: String =
        values.iter().map(|value| format!("<start list='{value}'><text>{value}</text></start>")).collect();
    let sample = format!(
        "<element xmlns:a='urn:a?b&amp;c' xmlns:xs='urn:xs'>{}<a:grammar xs:x='1'/><_/><été/></element>",
        rows.repeat(9)
    );
    assert_says(&[&sample], Xsd, &["<xs:enumeration value=\"a&lt;b\"/>"]);
    check(&[&sample.replace("?b&amp;c", "")], TYPED, &[], &[&sample.replace("?b&amp;c", "").replace("\\x41", "A")]);
}

#[test]
fn the_schema_stays_sound_past_the_cap_on_sequences() {
    let row = |n: u32| {
        ('a'..='k').enumerate().filter(|(bit, _)| n >> bit & 1 == 1).map(|(_, c)| format!("<{c}/>")).collect::<String>()
    };
    let rows: String = (0..1000).map(|n| format!("<p>{}</p>", row(n))).collect();
    check(&[&format!("<r>{rows}<p><z/><z/></p></r>")], Format::ALL, &[], &["<r><p><b/><a/></p></r>"]);
}
