//! Each construct that a notation lacks, converted to every notation and judged there.

use schemant::{Format, Schema, Verdict};

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Scratch, xsd};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// Returns the losses, each after its format's extension.
fn convert_everywhere(name: &str, text: &str, valid: &[&str], invalid: &[&str]) -> String {
    let scratch = Scratch::new();
    let schema = Schema::load(name, [(name, text)]).unwrap();
    let complete = |documents: &[&str]| Vec::from_iter(documents.iter().map(|document| document.replace("XSI", XSI)));
    for document in complete(valid) {
        let validation = schema.validate("", document.as_bytes());
        assert_eq!(validation.verdict, Verdict::Valid, "{document}: {:?}", validation.diagnostics);
    }
    let valid = scratch.write_all("valid", &complete(valid));
    let invalid = scratch.write_all("invalid", &complete(invalid));
    let mut losses = String::new();
    for &format in Format::ALL {
        let output = schema.convert(format, &format!("out.{}", format.extension()));
        assert_accepts(&scratch.save(&output), &valid);
        assert_rejects(&scratch.save(&output), &invalid);
        losses.extend(output.diagnostics.iter().map(|loss| format!("{}: {}\n", format.extension(), loss.message)));
    }
    losses
}

#[test]
fn a_dtds_namespaces_come_from_its_defaults() {
    let dtd = "<!ELEMENT r (m:x, a)><!ATTLIST r xmlns CDATA #FIXED 'urn:r' xmlns:m CDATA #FIXED 'urn:m' xml:lang NMTOKEN #IMPLIED>
        <!ELEMENT m:x ANY><!ATTLIST m:x m:k (p|q) #REQUIRED><!ELEMENT a (#PCDATA)>";
    let start = "<r xmlns='urn:r' xmlns:m='urn:m' xml:lang='en'>";
    let valid = format!("{start}<m:x m:k='p'>t<a/></m:x><a/></r>");
    convert_everywhere("s.dtd", dtd, &[&valid], &[&valid.replace("'p'", "'z'"), &valid.replace("t<a/>", "<z/>")]);
}

#[test]
fn an_ambiguous_model_is_rewritten_or_else_widened_with_a_warning() {
    let leaves = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>";
    let exact = convert_everywhere(
        "s.dtd",
        &format!("<!ELEMENT r ((a,b)|(a,c)|ghost)>{leaves}"),
        &["<r><a/><c/></r>"],
        &["<r><a/></r>"],
    );
    assert_eq!(exact, "");
    let wider = convert_everywhere(
        "s.dtd",
        &format!("<!ELEMENT r ((a|b)*,a,(a|b))>{leaves}"),
        &["<r><b/><a/><b/></r>"],
        &["<r/>"],
    );
    assert!(wider.contains("xsd: no deterministic model") && !wider.contains("rng: "), "{wider}");
}

#[test]
fn substitution_groups_derived_types_and_nil_are_spelt_out() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
            <xs:element ref='shape' maxOccurs='2'/><xs:element name='who' type='Person' nillable='true'/>
        </xs:sequence></xs:complexType></xs:element>
        <xs:element name='shape' abstract='true' type='xs:int'/>
        <xs:element name='square' substitutionGroup='shape'/>
        <xs:complexType name='Person'><xs:sequence><xs:element name='name' type='xs:string'/></xs:sequence></xs:complexType>
        <xs:complexType name='Author'><xs:complexContent><xs:extension base='Person'>
            <xs:sequence><xs:element name='book' type='xs:string'/></xs:sequence>
        </xs:extension></xs:complexContent></xs:complexType>");
    let valid = [
        "<r XSI xsi:noNamespaceSchemaLocation='s.xsd'><square>1</square><who xsi:nil='true'/></r>",
        "<r XSI><square>1</square><square>2</square><who xsi:type='Author'><name/><book/></who></r>",
    ];
    let invalid = [
        "<r><shape>1</shape><who><name/></who></r>",
        "<r><square>1</square><square>1</square><square>1</square><who><name/></who></r>",
    ];
    assert!(
        convert_everywhere("s.xsd", &schema, &valid, &invalid)
            .contains("dtd: a DTD has no datatypes, so any text is allowed in: <square>")
    );
}

#[test]
fn one_name_with_two_types_gets_their_union_in_a_dtd() {
    let holder = |name, model| {
        format!(
            "<xs:element name='{name}'><xs:complexType><xs:sequence>{model}</xs:sequence></xs:complexType></xs:element>"
        )
    };
    let leaf = |name| format!("<xs:element name='{name}' type='xs:string'/>");
    let left = holder("left", holder("x", leaf("a") + &leaf("b")));
    let right = holder("right", holder("x", leaf("a") + &leaf("c")));
    let schema = xsd(&holder("r", left + &right));
    let valid = "<r><left><x><a/><b/></x></left><right><x><a/><c/></x></right></r>";
    convert_everywhere("s.xsd", &schema, &[valid], &[&valid.replace("<c/>", "")]);
    let dtd = Schema::load("s.xsd", [("s.xsd", schema)]).unwrap().convert(Format::Dtd, "s.dtd");
    assert!(dtd.files[0].text.contains("<!ELEMENT x (a, (b | c))>"), "{}", dtd.files[0].text);
}

#[test]
fn keys_are_listed_as_lost() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='k' type='xs:ID' maxOccurs='unbounded'/></xs:sequence></xs:complexType>
        <xs:key name='pk'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key></xs:element>");
    let losses = convert_everywhere("s.xsd", &schema, &["<r><k>a</k><k>b</k></r>"], &["<r/>"]);
    assert!(
        losses.contains("dtd: a DTD has no keys")
            && losses.contains("rnc: RELAX NG has no keys")
            && !losses.contains("xsd: "),
        "{losses}"
    );
}

#[test]
fn the_command_keeps_comments_and_will_not_overwrite_its_input() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!-- The root. -->\n<!ELEMENT r EMPTY>");
    assert!(scratch.run("convert s.dtd").stdout.contains("<xs:documentation>The root.</xs:documentation>"));
    let ran = scratch.run("convert s.dtd -o s.dtd");
    assert!(ran.status == 2 && ran.stderr.contains("both an input and the output"), "{}", ran.stderr);
}

#[test]
fn line_ends_do_not_change_what_a_comment_documents() {
    let scratch = Scratch::new();
    let dtd = "<!-- A heading. -->\n\n<!ELEMENT r (a)>\n<!-- A leaf. -->\n<!ELEMENT a EMPTY>";
    for line_end in ["\n", "\r\n", "\r"] {
        scratch.write("s.dtd", dtd.replace('\n', line_end));
        let written = scratch.run("convert s.dtd").stdout;
        assert!(written.contains("A leaf.") && !written.contains("A heading."), "{line_end:?}: {written}");
    }
}

#[test]
fn an_empty_dtd_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "");
    for command in ["convert s.dtd", "validate --schema s.dtd"] {
        assert_eq!(scratch.run(command).stderr.matches("declares no element").count(), 1, "{command}");
    }
}
