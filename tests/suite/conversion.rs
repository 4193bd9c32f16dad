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
fn a_grammar_says_what_types_inherit_only_once() {
    let extension = |name: &str, base: &str, content: &str| {
        format!(
            "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='{base}'>{content}\
             </xs:extension></xs:complexContent></xs:complexType>"
        )
    };
    let child = |name: &str| format!("<xs:sequence><xs:element name='{name}' type='xs:string'/></xs:sequence>");
    let schema = xsd(&[
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='task' type='Task'/>\
         <xs:element name='call' type='Call'/></xs:sequence></xs:complexType></xs:element>",
        &format!(
            "<xs:complexType name='Base' abstract='true'>{}<xs:attribute name='label' use='required'/>\
             <xs:anyAttribute namespace='##other' processContents='skip'/></xs:complexType>",
            child("note")
        ),
        &extension("Task", "Base", &child("step")),
        &extension("Call", "Task", "<xs:attribute name='callee' use='required'/>"),
    ]
    .concat());
    let valid = "<r><task label='a'><note/><step/></task><call label='b' callee='c'><note/><step/></call></r>";
    let invalid = [(" callee='c'", ""), (" label='b'", ""), ("<note/><step/></call>", "<step/><note/></call>")]
        .map(|(old, new)| valid.replace(old, new));
    convert_everywhere("s.xsd", &schema, &[valid], &invalid.each_ref().map(String::as_str));
    let output = Schema::load("s.xsd", [("s.xsd", schema.as_str())]).unwrap().convert(Format::Rnc, "s.rnc");
    let text = &output.files[0].text;
    for declaration in ["attribute label", "attribute callee", "element note", "element step"] {
        assert_eq!(text.matches(declaration).count(), 1, "{text}");
    }
}

/// The other tests give Jing a far larger stack than its command has.
#[test]
fn the_jing_command_takes_a_grammar_with_thousands_of_roots_or_values() {
    let many = |each: fn(usize) -> String| String::from_iter((0..5_000).map(each));
    let roots = many(|number| format!("<xs:element name='e{number}' type='Code'/>"));
    let values = many(|number| format!("<xs:enumeration value='v{number}'/>"));
    let code =
        format!("<xs:simpleType name='Code'><xs:restriction base='xs:token'>{values}</xs:restriction></xs:simpleType>");
    let scratch = Scratch::with(&[("s.xsd", &xsd(&(roots + &code))), ("d.xml", "<e4321>v1234</e4321>")]);
    for (name, flags) in [("s.rng", &[][..]), ("s.rnc", &["-c"])] {
        scratch.run(&format!("convert s.xsd -o {name}")).expect(0, "");
        let paths = [name, "d.xml"].map(|name| scratch.path(name));
        let jing = std::process::Command::new("jing").args(flags).args(paths).output().unwrap();
        assert!(jing.status.success(), "{:.500}", String::from_utf8_lossy(&[jing.stdout, jing.stderr].concat()));
    }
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

#[test]
fn parameter_entities_become_named_groups_and_types() {
    let dtd = r#"<!ENTITY % yes-no "(yes | no)">
<!-- What may stand among words. -->
<!ENTITY % inline "b | i">
<!ENTITY % flow "%inline; | list">
<!ENTITY % common "id ID #IMPLIED hidden %yes-no; 'no'">
<!ELEMENT list (item)+>
<!ATTLIST list %common;>
<!ELEMENT item (#PCDATA | %flow;)*>
<!-- Where it counts from. -->
<!ATTLIST item number CDATA #IMPLIED>
<!ELEMENT b (#PCDATA | %inline;)*>
<!ATTLIST b %common;>
<!ELEMENT i EMPTY>"#;
    let scratch =
        Scratch::with(&[("s.dtd", dtd), ("d.xml", "<list hidden='yes'><item>a<b id='x'><i/></b></item></list>")]);
    scratch.write("bad.xml", "<list><item><b hidden='maybe'/></item></list>");
    let xsd = [
        "<xs:group ref=\"flow\" minOccurs=\"0\" maxOccurs=\"unbounded\"/>",
        "<xs:group ref=\"inline\"/>",
        "<xs:attributeGroup ref=\"common\"/>",
        "type=\"yes-no\"",
        "<xs:element ref=\"item\" maxOccurs=\"unbounded\"/>",
    ];
    let compact =
        ["(text | flow)*", "flow = inline | \\list", "element list { common, item+ }", "{ yes-no }?", "yes-no = "];
    for (out, wanted) in [("s.xsd", xsd), ("s.rnc", compact)] {
        scratch.run(&format!("convert s.dtd -o {out}")).expect(0, "");
        let text = scratch.read(out);
        for part in wanted.into_iter().chain(["What may stand among words.", "Where it counts from."]) {
            assert!(text.contains(part), "{part}\n{text}");
        }
        crate::judges::assert_accepts(&scratch.path(out), &[scratch.path("d.xml")]);
        crate::judges::assert_rejects(&scratch.path(out), &[scratch.path("bad.xml")]);
    }
}

#[test]
fn documentation_of_attributes_and_values_survives_every_conversion() {
    let note = |text: &str| format!("<xs:annotation><xs:documentation>{text}</xs:documentation></xs:annotation>");
    let schema = crate::support::xsd(&format!(
        "<xs:element name='book'><xs:complexType><xs:attribute name='lent'>{}<xs:simpleType><xs:restriction base='xs:token'>\
         <xs:enumeration value='yes'>{}</xs:enumeration><xs:enumeration value='no'/></xs:restriction></xs:simpleType>\
         </xs:attribute></xs:complexType></xs:element>",
        note("lent-note"),
        note("yes-note")
    ));
    let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", "<book lent='yes'/>")]);
    for middle in ["m.rng", "m.rnc", "m.dtd"] {
        for (from, to) in [("s.xsd", middle), (middle, "back.xsd")] {
            scratch.run(&format!("convert {from} -o {to}")).expect(0, "");
            let text = scratch.read(to);
            assert!(text.contains("lent-note") && text.contains("yes-note"), "{text}");
            crate::judges::assert_accepts(&scratch.path(to), &[scratch.path("d.xml")]);
        }
    }
}

#[test]
fn a_high_count_becomes_a_loop_and_gets_a_warning() {
    let schema = crate::support::xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='b' maxOccurs='40'/></xs:sequence></xs:complexType></xs:element>",
    );
    let scratch = Scratch::with(&[("s.xsd", &schema)]);
    assert!(scratch.run("convert s.xsd --format dtd").expect(0, "count").stdout.contains("<!ELEMENT r (b+)>"));
    assert!(scratch.run("convert s.xsd --format rnc").expect(0, "count").stdout.contains("b+"));
}

#[test]
fn a_grammars_modules_never_replace_unrelated_files() {
    let scratch = Scratch::with(&[
        ("s.rnc", "include \"part.rnc\""),
        ("part.rnc", "start = element a { empty }"),
        ("part.rng", "mine"),
    ]);
    scratch.run("convert s.rnc -o s.rng").expect(0, "");
    assert_eq!(scratch.read("part.rng"), "mine");
    crate::judges::assert_accepts(&scratch.path("s.rng"), &[scratch.write("d.xml", "<a/>")]);
}

#[test]
fn what_the_result_must_refuse_gets_a_warning() {
    let xsi = "namespace xsi = 'http://www.w3.org/2001/XMLSchema-instance'";
    for (grammar, result, warning) in [
        (
            format!("{xsi} element r {{ attribute xsi:type {{ 'book' }} }}"),
            "s.xsd",
            "xsi:type must name one of its types",
        ),
        ("element r { xsd:QName }".to_owned(), "s.dtd", "declare those for the qualified names in: <r>"),
        (
            "default namespace = 'urn:a' namespace none = '' element r { element none:a { text } }".to_owned(),
            "s.dtd",
            "documents must use these prefixes: ns (urn:a)",
        ),
    ] {
        Scratch::with(&[("s.rnc", &grammar)]).run(&format!("convert s.rnc -o {result}")).expect(0, warning);
    }
}

#[test]
fn a_fixed_token_keeps_its_other_spacings_in_a_dtd() {
    let schema = xsd("<xs:element name='r'><xs:complexType>
        <xs:attribute name='a' type='xs:token' fixed='a b'/><xs:attribute name='b' type='xs:token' fixed='x/ y'/>
        </xs:complexType></xs:element>");
    let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", "<!DOCTYPE r SYSTEM 's.dtd'><r a='a  b' b='x/  y'/>")]);
    scratch.run("convert s.xsd -o s.dtd").expect(0, "");
    assert!(scratch.read("s.dtd").contains("NMTOKENS #FIXED \"a b\""), "{}", scratch.read("s.dtd"));
    scratch.run("validate d.xml").expect(0, "");
}

#[test]
fn documentation_is_carried_over_or_its_loss_is_reported() {
    let note = |text: &str| format!("<xs:annotation><xs:documentation>{text}</xs:documentation></xs:annotation>");
    let typed = format!(
        "<xs:element name='r' type='T'/><xs:complexType name='T'>{}<xs:attribute name='a'/></xs:complexType>",
        note("Salt &amp; pepper")
    );
    let scratch = Scratch::with(&[
        ("typed.xsd", &xsd(&typed)),
        ("headed.xsd", &xsd(&(note("A licence") + &typed))),
        ("s.rnc", "start = element r { body }\n## The body\nbody = element h { text }, element p { text }+"),
    ]);
    for format in ["dtd", "rnc", "rng"] {
        let ran = scratch.run(&format!("convert typed.xsd --format {format}"));
        assert!(ran.stdout.contains("pepper") && !ran.stderr.contains("documentation"), "{}{}", ran.stdout, ran.stderr);
        scratch.run(&format!("convert headed.xsd --format {format}")).expect(0, "documentation, such as 'A licence'");
    }
    scratch.run("convert s.rnc --format xsd").expect(0, "documentation, such as 'The body'");
}
