//! What validation says, and how it finds a schema.

use schemant::{Schema, Verdict};

use crate::support::{Scratch, xsd};

const LIBRARY: &str = "<!ELEMENT library (book+)>
<!ELEMENT book (title, author*)>
<!ATTLIST book id ID #REQUIRED sequel IDREF #IMPLIED format (paper|audio) 'paper'>
<!ELEMENT title (#PCDATA)>
<!ELEMENT author (#PCDATA)>";

fn messages(diagnostics: &[schemant::Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(ToString::to_string).collect()
}

fn checked(name: &str, text: &str) -> String {
    messages(&Schema::load(name, [(name, text)]).map_or_else(|errors| errors, |schema| schema.check())).join("\n")
}

#[test]
fn every_error_is_reported_with_its_place_and_what_was_expected() {
    let document = "<library>
  <book id='a' formt='audio'><title/></book>
  <book id='a' format='vinyl' sequel='z'>
    <titel/>
  </book>
  <book/>
</library>";
    let validation = Schema::load("l.dtd", [("l.dtd", LIBRARY)]).unwrap().validate("d.xml", document.as_bytes());
    let expected = [
        "d.xml:2:16: <book> cannot have the attribute 'formt'; did you mean 'format'? (at /library/book)",
        "d.xml:3:9: the ID 'a' is already used on line 2 (at /library/book[2])",
        "d.xml:3:16: the value 'vinyl' of the attribute 'format' is not 'paper' or 'audio' (at /library/book[2])",
        "d.xml:3:31: no element has the ID 'z' (at /library/book[2])",
        "d.xml:4:5: found <titel>, expected <title>; did you mean <title>? (at /library/book[2]/titel)",
        "d.xml:6:3: <book> lacks the required attribute 'id' (at /library/book[3])",
        "d.xml:6:3: found the end of <book>, expected <title> (at /library/book[3])",
    ];
    assert_eq!(messages(&validation.diagnostics), expected);
}

#[test]
fn a_schema_is_checked_for_what_its_author_cannot_have_meant() {
    let rest = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY><!ELEMENT x EMPTY>";
    for (declarations, finding) in [
        ("<!ELEMENT r ((a,b)|(a,c))>", "<a> as the first child fits two places; (a, (b | c)) means the same"),
        ("<!ELEMENT r (x?,a?,x?)>", "<x> as the first child fits two places; ((a, x?) | (x, a?, x?))? means the same"),
        ("<!ELEMENT r ((a|b)*,a,(a|b))>", "no deterministic model means the same"),
        ("<!ELEMENT r (a,ghost?)>", "s.dtd:1:16: warning: <ghost> is used here but never declared"),
        ("<!ELEMENT r (a,b,c)>", "<x> cannot be reached from <r>"),
        ("<!ELEMENT r (a,r)>", "no <r> can be valid"),
        ("<!ELEMENT r (#PCDATA|a)>", "s.dtd:1:24: "),
        ("<!ELEMENT r (#PCDATA|a)>", "*"),
    ] {
        let found = checked("s.dtd", &format!("{declarations}{rest}"));
        assert!(found.contains(finding), "{declarations} gave {found}");
    }
    assert_eq!(checked("s.dtd", LIBRARY), "");
}

#[test]
fn a_nondeterministic_dtd_still_validates() {
    let schema = Schema::load("s.dtd", [("s.dtd", "<!ELEMENT r ((a,r)|(a,a))><!ELEMENT a EMPTY>")]).unwrap();
    assert_eq!(schema.validate("", "<r><a/><r><a/><a/></r></r>".as_bytes()).verdict, Verdict::Valid);
    assert_eq!(schema.validate("", "<r><a/></r>".as_bytes()).verdict, Verdict::Invalid);
}

#[test]
fn xsd_1_1_is_named_rather_than_skipped() {
    let found = checked("s.xsd", &xsd("\n<xs:complexType name='T'><xs:assert test='true()'/></xs:complexType>"));
    assert!(found.starts_with("s.xsd:2:26: ") && found.contains("assert") && found.contains("1.1"), "{found}");
}

#[test]
fn a_high_bound_is_counted_exactly() {
    let text = xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' maxOccurs='100000'/></xs:sequence></xs:complexType></xs:element>",
    );
    let schema = Schema::load("s.xsd", [("s.xsd", text)]).unwrap();
    let verdict = |count| schema.validate("", format!("<r>{}</r>", "<a/>".repeat(count)).as_bytes()).verdict;
    assert_eq!([verdict(100_000), verdict(100_001)], [Verdict::Valid, Verdict::Invalid]);
}

#[test]
fn a_document_names_its_own_schema() {
    let scratch = Scratch::new();
    scratch.write("dtd/l.dtd", LIBRARY);
    scratch.write("dtd/n.xsd", xsd("<xs:element name='n' type='xs:int'/>"));
    let book = "<library><book id='a'><title/></book></library>";
    let hint = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:noNamespaceSchemaLocation";
    for (document, status, message) in [
        (format!("<!DOCTYPE library SYSTEM '../dtd/l.dtd'>{book}"), 0, ""),
        ("<!DOCTYPE library SYSTEM '../dtd/l.dtd'><library/>".to_owned(), 1, "expected <book>"),
        ("<!DOCTYPE r [<!ELEMENT r EMPTY>]><r/>".to_owned(), 0, ""),
        (format!("<n {hint}='../dtd/n.xsd'>1</n>"), 0, ""),
        (format!("<n {hint}='../dtd/n.xsd'>one</n>"), 1, "is not a valid int"),
        (format!("<n {hint}='http://example.org/gone.xsd'/>"), 2, "'http://example.org/gone.xsd' was not supplied"),
        (format!("<!DOCTYPE library SYSTEM 'gone.dtd'>{book}"), 2, "'gone.dtd' was not supplied"),
        (book.to_owned(), 1, "names none"),
        ("<a>".to_owned(), 1, "docs/d.xml:1:"),
    ] {
        scratch.write("docs/d.xml", &document);
        let ran = scratch.run("validate docs");
        assert!(ran.status == status && ran.stderr.contains(message), "{document}: {} {}", ran.status, ran.stderr);
    }
}

#[test]
fn a_schema_that_only_a_later_element_names_gets_a_warning() {
    let any = "<xs:sequence><xs:any processContents='lax' maxOccurs='unbounded'/></xs:sequence>";
    let schema = xsd(&format!("<xs:element name='r'><xs:complexType>{any}</xs:complexType></xs:element>"));
    let root = "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:noNamespaceSchemaLocation='r.xsd'>";
    let [foreign, known] = ["xmlns='urn:q' xsi:schemaLocation='urn:q q.xsd'", "xsi:noNamespaceSchemaLocation='r.xsd'"];
    let document = format!("{root}\n<q {foreign}/><q {foreign}/><k {known}/></r>");
    let scratch = Scratch::with(&[("r.xsd", &schema), ("d.xml", &document)]);
    let ran = scratch.run("validate d.xml");
    assert_eq!((ran.status, ran.stderr.matches("is not used").count()), (0, 1), "{}", ran.stderr);
    assert!(ran.stderr.contains("d.xml:2:18: warning: 'q.xsd' is not used"), "{}", ran.stderr);
    assert_eq!(scratch.run("validate -s r.xsd d.xml").stderr, "");
}

#[test]
fn a_given_dtd_replaces_the_external_subset_only() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ENTITY % more ''><!ENTITY who 'me'><!ELEMENT r (#PCDATA %more;)*>");
    scratch.write(
        "d.xml",
        "<!DOCTYPE r SYSTEM 'http://example.org/r.dtd' [<!ENTITY % more '|b'><!ELEMENT b EMPTY>]><r>&who;<b/></r>",
    );
    let ran = scratch.run("validate --schema s.dtd d.xml");
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
}

#[test]
fn a_url_finds_its_file_by_catalog_or_by_name() {
    let main = "<!ENTITY % m PUBLIC '-//X//M' 'http://example.org/m.ent'>%m;";
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='-//X//M' uri='b/other.ent'/></catalog>";
    let module = "<!ELEMENT r EMPTY>";
    assert!(Schema::load("s.dtd", [("s.dtd", main), ("deep/m.ent", module)]).is_ok());
    assert!(Schema::load("s.dtd", [("s.dtd", main), ("catalog.xml", catalog), ("b/other.ent", module)]).is_ok());
    let ambiguous = Schema::load("s.dtd", [("s.dtd", main), ("a/m.ent", module), ("b/m.ent", module)]).err().unwrap();
    assert!(ambiguous[0].message.contains("could mean a/m.ent or b/m.ent"), "{ambiguous:?}");
    let missing = Schema::load("s.dtd", [("s.dtd", main)]).err().unwrap();
    assert_eq!(missing[0].missing.as_deref(), Some("http://example.org/m.ent"));
}

#[test]
fn each_kind_of_error_has_its_code() {
    use schemant::Code;
    let dtd = "<!ELEMENT r (a+)> <!ELEMENT a EMPTY> <!ATTLIST a id ID #REQUIRED to IDREF #IMPLIED k (x|y) #IMPLIED>";
    let schema = schemant::Schema::load("s.dtd", [("s.dtd", dtd)]).unwrap();
    for (document, code) in [
        ("<r>", Code::IllFormed),
        ("<r/>", Code::MissingElement),
        ("<r><a id='i'/><b/></r>", Code::UnexpectedElement),
        ("<r>text<a id='i'/></r>", Code::UnexpectedText),
        ("<r><a/></r>", Code::MissingAttribute),
        ("<r><a id='i' z=''/></r>", Code::UnexpectedAttribute),
        ("<r><a id='i' k='z'/></r>", Code::InvalidValue),
        ("<r><a id='i'/><a id='i'/></r>", Code::BrokenId),
        ("<r><a id='i' to='j'/></r>", Code::BrokenId),
    ] {
        assert_eq!(schema.validate("d.xml", document.as_bytes()).diagnostics[0].code, code, "{document}");
    }
    let first_code = |dtd: &str| match schemant::Schema::load("s.dtd", [("s.dtd", dtd)]) {
        Ok(schema) => schema.check()[0].code,
        Err(errors) => errors[0].code,
    };
    assert_eq!(first_code("<!ELEMENT r (a,>"), Code::InvalidSchema);
    assert_eq!(first_code("<!ENTITY % m SYSTEM 'm.mod'> %m;"), Code::MissingFile);
    assert_eq!(first_code("<!ELEMENT r (r?, r?)>"), Code::AmbiguousModel);
    assert_eq!(first_code("<!ELEMENT r (a?)>"), Code::UselessElement);
}
