//! A repair keeps the document's data, and says so where it cannot.

use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::edits::{editable_documents, parse};
use crate::judges::{assert_accepts, assert_verdicts, xmllint};
use crate::support::{Scratch, corpora, main_schema, rounds, run_in, xsd};

/// Every text and attribute, each after the local names of all the elements around it.
pub fn values(text: &str) -> Vec<(Vec<String>, String)> {
    let document = parse(text).unwrap();
    let mut found = Vec::new();
    for node in document.descendants() {
        let path = || {
            Vec::from_iter(
                node.ancestors().filter(|outer| outer.is_element()).map(|outer| outer.tag_name().name().to_owned()),
            )
        };
        let words = node.text().filter(|_| node.is_text()).map(str::trim).filter(|words| !words.is_empty());
        found.extend(words.map(|words| (path(), words.to_owned())));
        let data = node.attributes().filter(|attribute| attribute.name() != "schemaLocation");
        found.extend(data.map(|attribute| (path(), format!("{}={}", attribute.name(), attribute.value()))));
    }
    found.sort();
    found
}

/// With the children of every element in a random order, but for those that stand in text.
fn shuffled(node: roxmltree::Node<'_, '_>, text: &str, rng: &mut ChaCha8Rng) -> String {
    let children = Vec::from_iter(node.children().filter(|child| child.is_element()));
    let mut order = children.clone();
    if node.children().all(|child| !child.is_text() || child.text().unwrap().trim().is_empty()) {
        order.shuffle(rng);
    }
    let mut result = String::new();
    let mut copied = node.range().start;
    for (place, child) in children.iter().zip(order) {
        result += &text[copied..place.range().start];
        result += &shuffled(child, text, rng);
        copied = place.range().end;
    }
    result + &text[copied..node.range().end]
}

fn assert_shuffles_are_undone(schema: &std::path::Path, originals: &[String], count: u64) {
    let scratch = Scratch::new();
    let mut wanted = Vec::new();
    for seed in 0..count {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let original = originals.choose(&mut rng).unwrap();
        let document = parse(original).unwrap();
        let root = document.root_element();
        scratch.write(
            &format!("docs/{seed}.xml"),
            original[..root.range().start].to_owned() + &shuffled(root, original, &mut rng),
        );
        wanted.push(values(original));
    }
    scratch.run(&format!("repair -s {} docs --lossless -o mended", schema.display())).expect(0, "");
    let mended = Vec::from_iter((0..count).map(|seed| scratch.path(&format!("mended/{seed}.xml"))));
    assert_verdicts(schema, &mended, &xmllint(schema, &mended), true);
    for (path, wanted) in mended.iter().zip(wanted) {
        assert!(values(&std::fs::read_to_string(path).unwrap()) == wanted, "{}: {}", schema.display(), path.display());
    }
}

#[test]
fn shuffling_a_real_document_at_every_depth_loses_no_value() {
    for corpus in corpora() {
        assert_shuffles_are_undone(&main_schema(&corpus), &editable_documents(&corpus.join("docs"), 6), rounds(4));
    }
}

#[test]
fn shuffling_a_generated_document_at_every_depth_loses_no_value() {
    let scratch = Scratch::new();
    let leaves = String::from_iter("abcde".chars().map(|name| format!("<!ELEMENT {name} (#PCDATA)>")));
    let models =
        "<!ELEMENT r (a, (p, q?)+, (b | c)*, d?)><!ELEMENT p ((a, b)+ | (c, d?, e))><!ELEMENT q (e?, (p | a)*, b, b?)>";
    let schema = scratch.write("s.dtd", models.to_owned() + &leaves);
    scratch.run("generate -s s.dtd --root r --count 40 -o made").expect(0, "");
    assert_shuffles_are_undone(&schema, &crate::support::texts_in(&scratch.path("made")), rounds(60));
}

#[test]
fn a_thousand_shuffled_children_are_put_in_order() {
    let scratch = Scratch::new();
    let leaves = String::from_iter("abcde".chars().map(|name| format!("<!ELEMENT {name} (#PCDATA)>")));
    let schema = scratch.write("s.dtd", format!("<!ELEMENT r (a, (b, c)+, d*, e)>{leaves}"));
    let names = format!("a{}{}e", "bc".repeat(400), "d".repeat(198));
    let children =
        String::from_iter(names.chars().enumerate().map(|(index, name)| format!("<{name}>{index}</{name}>")));
    assert_shuffles_are_undone(&schema, &[format!("<r>{children}</r>")], 2);
}

const ORDER: &str =
    "<!ELEMENT order (head, line+, total?)><!ATTLIST order id CDATA #IMPLIED><!ELEMENT head (date, note?)>
    <!ELEMENT line (sku, qty)><!ELEMENT total (#PCDATA)><!ELEMENT date (#PCDATA)><!ELEMENT note (#PCDATA | b)*>
    <!ELEMENT sku (#PCDATA)><!ELEMENT qty (#PCDATA)><!ELEMENT b (#PCDATA)>";

#[test]
fn elements_go_where_they_belong_and_are_mended_there() {
    let [head, line] = ["<head><date>1</date></head>", "<line><sku>A</sku><qty>2</qty></line>"];
    for (before, after) in [
        ("<head><date>1</date><line><qyt>2</qyt><sku>A</sku></line></head>".to_owned(), format!("{head}{line}")),
        (format!("{head}<line><sku>A</sku></line><qty>2</qty>"), format!("{head}{line}")),
        (
            format!("{head}<line><sku>A</sku><qty>2</qty><qty>2</qty></line><line><sku>A</sku></line>"),
            format!("{head}{line}{line}"),
        ),
        (format!("<date>1</date>{line}"), format!("{head}{line}")),
        (format!("{head}<sku>A</sku><qty>2</qty><sku>A</sku><qty>2</qty>"), format!("{head}{line}{line}")),
        (format!("{head}<lines>{line}{line}</lines>"), format!("{head}{line}{line}")),
        (
            format!("{head}<line><sku>A</sku><qty>2</qty><sku>A</sku><qty>2</qty><sku>A</sku><qty>2</qty></line>"),
            format!("{head}{line}{line}{line}"),
        ),
        (
            format!("<head><date>1</date> a <b>c</b> d </head>{line}"),
            format!("<head><date>1</date> <note>a <b>c</b> d</note> </head>{line}"),
        ),
        (format!("<head date='1'/>{line}"), format!("{head}{line}")),
        (
            format!("<head><date>1</date><note>a <i>b <b>c</b></i> d</note></head>{line}"),
            format!("<head><date>1</date><note>a b <b>c</b> d</note></head>{line}"),
        ),
    ] {
        let scratch = Scratch::with(&[("s.dtd", ORDER), ("d.xml", &format!("<order>{before}</order>"))]);
        assert_eq!(
            scratch.run("repair -s s.dtd d.xml --lossless").expect(0, "").stdout,
            format!("<order>{after}</order>")
        );
    }
}

#[test]
fn what_moves_takes_its_comments_and_is_indented_for_its_new_place() {
    let before = "<order>\n\t<date>1</date>\n\t<!-- sum -->\n\t<total>9</total> <!-- net -->\n\t<lines>\n\t\t<line>\n\t\t\t<sku>A</sku>\n\t\t\t<qty>2</qty>\n\t\t</line>\n\t</lines>\n\t<id>7</id>\n</order>\n";
    let after = "<order id=\"7\">\n\t<head>\n\t\t<date>1</date>\n\t</head>\n\t<line>\n\t\t<sku>A</sku>\n\t\t<qty>2</qty>\n\t</line>\n\t<!-- sum -->\n\t<total>9</total> <!-- net -->\n</order>\n";
    for line_end in ["\n", "\r\n"] {
        let scratch = Scratch::with(&[("s.dtd", ORDER), ("d.xml", &before.replace('\n', line_end))]);
        assert_eq!(scratch.run("repair -s s.dtd d.xml").expect(0, "").stdout, after.replace('\n', line_end));
    }
}

#[test]
fn a_moved_element_keeps_its_namespaces() {
    let schema =
        xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a'><xs:complexType/></xs:element>
        <xs:element name='b' type='xs:QName'/></xs:sequence></xs:complexType></xs:element>");
    let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", "<r><a xmlns:p='urn:p'><b>p:x</b></a></r>")]);
    scratch.run("repair -s s.xsd d.xml --lossless -o out.xml").expect(0, "move <b> from <a> into <r>");
    assert_accepts(&scratch.path("s.xsd"), &[scratch.path("out.xml")]);
}

fn with_value(datatype: &str, value: &str) -> Scratch {
    Scratch::with(&[
        ("s.xsd", &xsd(&format!("<xs:element name='v' type='xs:{datatype}'/>"))),
        ("d.xml", &format!("<v>{value}</v>")),
    ])
}

#[test]
fn a_value_is_respelt_before_it_is_replaced() {
    for (datatype, old, new) in [
        ("boolean", "True", "true"),
        ("boolean", "NO", "false"),
        ("int", "12.0", "12"),
        ("int", "1 000", "1000"),
        ("decimal", "1e3", "1000"),
        ("decimal", "(12.50)", "-12.50"),
        ("decimal", "1,23,456.00", "123456.00"),
        ("ID", "1", "_1"),
        ("decimal", "9,50", "9.50"),
        ("decimal", "-1.234,5", "-1234.5"),
        ("decimal", "1,234,567.8", "1234567.8"),
        ("decimal", "0,125", "0.125"),
        ("date", "25/04/2021", "2021-04-25"),
        ("date", "4/25/2021", "2021-04-25"),
        ("date", "3.4.2021", "2021-04-03"),
        ("date", "20210304", "2021-03-04"),
        ("date", "March 4th, 2021", "2021-03-04"),
        ("date", "04-OCT-2021", "2021-10-04"),
        ("date", "04/04/2021", "2021-04-04"),
        ("time", "1:05 pm", "13:05:00"),
        ("dateTime", "2021-03-04 10:00:00 +0100", "2021-03-04T10:00:00+01:00"),
    ] {
        let ran = with_value(datatype, old).run("repair -s s.xsd d.xml --lossless").expect(0, "");
        assert!(
            ran.stdout == format!("<v>{new}</v>") && !ran.stderr.contains("warning"),
            "{old}: {}{}",
            ran.stdout,
            ran.stderr
        );
    }
    for (datatype, old) in [("int", "1.234"), ("int", "2.5"), ("date", "31/02/2021"), ("date", "2021-03-04T10:00:00")] {
        with_value(datatype, old).run("repair -s s.xsd d.xml --lossless").expect(1, "no lossless repair");
    }
}

#[test]
fn an_ambiguous_value_is_a_choice_and_settles_its_like() {
    for (datatype, old, readings) in
        [("date", "03/04/2021", "'2021-04-03' or '2021-03-04'"), ("decimal", "1,234", "'1234' or '1.234'")]
    {
        let ran = with_value(datatype, old).run("repair -s s.xsd d.xml").expect(1, readings);
        assert!(ran.stdout.is_empty() && ran.stderr.contains("--settle"));
    }
    let schema = xsd(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='v' type='xs:date' maxOccurs='2'/></xs:sequence></xs:complexType></xs:element>",
    );
    let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", "<r><v>03/04/2021</v><v>05/06/2021</v></r>")]);
    let choices = scratch.run("repair -s s.xsd d.xml --choices").expect(0, "").stdout;
    let ran =
        run_in(&scratch.path(""), ["repair", "-s", "s.xsd", "d.xml", "--settle", choices.lines().nth(1).unwrap()], b"");
    assert_eq!(ran.expect(0, "").stdout, "<r><v>2021-03-04</v><v>2021-05-06</v></r>");
}

#[test]
fn what_is_dropped_or_made_up_is_a_warning_and_is_marked() {
    let scratch = Scratch::with(&[
        ("s.dtd", ORDER),
        ("d.xml", "<order><head><date>1</date><fax>5</fax></head>\n<line><sku>A</sku></line></order>"),
    ]);
    let json: Value = serde_json::from_str(&scratch.run("repair -s s.dtd d.xml --json").expect(0, "").stdout).unwrap();
    let of_each = |list: &Value, key: &str| {
        Vec::from_iter(list.as_array().unwrap().iter().map(|item| item[key].to_string())).join(" ")
    };
    assert_eq!(of_each(&json["solutions"][0]["steps"], "effect"), r#""dropped" "invented""#);
    assert_eq!(of_each(&json["diagnostics"], "code"), r#""lost-data" "invented-data""#);
    scratch
        .run("repair -s s.dtd d.xml --lossless -o out.xml")
        .expect(1, "d.xml:1:28: delete <fax>5</fax> (drops data)");
    assert!(!scratch.path("out.xml").exists());
}

#[test]
fn a_folder_is_repaired_into_a_folder() {
    let scratch = Scratch::with(&[
        ("s.dtd", "<!ELEMENT r (a, b)><!ELEMENT a (#PCDATA)><!ELEMENT b (#PCDATA)>"),
        ("docs/good.xml", "<r><a>1</a><b>2</b></r>"),
        ("docs/sub/swapped.xml", "<r><b>2</b><a>1</a></r>"),
        ("docs/short.xml", "<r><a>1</a></r>"),
    ]);
    for out in ["docs/mended", "docs/mended", "docs"] {
        scratch
            .run(&format!("repair -s s.dtd docs --lossless -o {out}"))
            .expect(1, "docs/short.xml: no lossless repair");
        assert_eq!(scratch.read(&format!("{out}/sub/swapped.xml")), scratch.read(&format!("{out}/good.xml")));
    }
    assert!(!scratch.path("docs/mended/short.xml").exists() && !scratch.path("docs/mended/mended").exists());
}

#[test]
fn a_name_or_a_code_never_becomes_its_opposite() {
    let dtd = "<!ELEMENT r (taxIncluded?, minQty?, paid?, line1?)><!ATTLIST r state (active | AUD | A.) #IMPLIED>
        <!ELEMENT taxIncluded ANY><!ELEMENT minQty ANY><!ELEMENT paid ANY><!ELEMENT line1 ANY>";
    let elements = ["taxExcluded", "maxQty", "unpaid", "line2"].map(|name| format!("<r><{name}>1</{name}></r>"));
    for document in elements.into_iter().chain(["inactive", "AED", "A-"].map(|value| format!("<r state='{value}'/>"))) {
        Scratch::with(&[("s.dtd", dtd), ("d.xml", &document)])
            .run("repair -s s.dtd d.xml --lossless")
            .expect(1, "no lossless repair");
    }
}

#[test]
fn an_edit_that_may_change_the_meaning_is_marked() {
    let [head, line] = ["<head><date>1</date></head>", "<line><sku>A</sku><qty>2</qty></line>"];
    for (content, words) in [
        (
            format!("{head}<line><sku>A</sku></line><line><sku>B</sku><qty>3</qty><qty>4</qty></line>"),
            "move <qty> into another <line> (a guess",
        ),
        (format!("{head}{line}<cancelled>{line}</cancelled>"), "<cancelled> out of it (a guess"),
        (format!("<head><date>1</date><note>10<sup>3</sup></note></head>{line}"), "<sup> out of it (relabels data"),
    ] {
        Scratch::with(&[("s.dtd", ORDER), ("d.xml", &format!("<order>{content}</order>"))])
            .run("repair -s s.dtd d.xml")
            .expect(0, words);
    }
}

#[test]
fn flat_headings_become_sections_and_the_first_stays_the_title() {
    let dtd = "<!ELEMENT r (h, s+)><!ELEMENT s (h, p*)><!ELEMENT h (#PCDATA)><!ELEMENT p (#PCDATA)>";
    let scratch = Scratch::with(&[("s.dtd", dtd), ("d.xml", "<r><h>T</h><h>1</h><p>a</p><h>2</h><p>b</p></r>")]);
    let ran = scratch.run("repair -s s.dtd d.xml --lossless").expect(0, "");
    assert_eq!(ran.stdout, "<r><h>T</h><s><h>1</h><p>a</p></s><s><h>2</h><p>b</p></s></r>");
}

#[test]
fn xsi_type_and_nil_follow_the_content() {
    let schema = xsd("<xs:complexType name='E'><xs:sequence><xs:element name='left' type='xs:date' nillable='true' minOccurs='0'/></xs:sequence></xs:complexType>
        <xs:complexType name='Mgr'><xs:complexContent><xs:extension base='E'><xs:sequence><xs:element name='bonus' type='xs:int'/></xs:sequence>
        </xs:extension></xs:complexContent></xs:complexType><xs:element name='e' type='E'/>");
    for document in [
        "<e><left/></e>",
        "<e><bonus>5</bonus></e>",
        "<e XSI i:type='mgr'><bonus>5</bonus></e>",
        "<e XSI><left i:nil='true'>2020-01-01</left></e>",
    ] {
        let document = document.replace("XSI", "xmlns:i='http://www.w3.org/2001/XMLSchema-instance'");
        let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", &document)]);
        scratch.run("repair -s s.xsd d.xml --lossless -o out.xml").expect(0, "");
        assert_accepts(&scratch.path("s.xsd"), &[scratch.path("out.xml")]);
    }
}

#[test]
fn after_random_edits_a_repair_is_valid_and_accounts_for_every_word() {
    let words = |text: &str| {
        let mut letters = Vec::from_iter(
            values(text)
                .iter()
                .flat_map(|(_, value)| value.split('=').next_back().unwrap().chars())
                .filter(|c| !c.is_whitespace()),
        );
        letters.sort_unstable();
        letters
    };
    for corpus in corpora() {
        let schema = main_schema(&corpus);
        let originals = editable_documents(&corpus.join("docs"), 6);
        let edited = Vec::from_iter((0..rounds(8)).map(|seed| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            (0..4).fold(originals.choose(&mut rng).unwrap().clone(), |text, _| {
                crate::edits::structural_edit(&text, &mut rng)
            })
        }));
        let scratch = Scratch::new();
        scratch.write_all("docs", &edited);
        let ran = scratch.run(&format!("repair -s {} docs -o mended --json", schema.display()));
        let json: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{}", ran.stderr));
        assert_eq!(ran.status, 0, "{}: {}", corpus.display(), json["diagnostics"]);
        let mended = crate::support::files_in(&scratch.path("mended"));
        assert_verdicts(&schema, &mended, &xmllint(&schema, &mended), true);
        for result in json["results"].as_array().unwrap() {
            let solution = &result["solution"];
            let keeps_all = |step: &Value| {
                matches!(step["effect"].as_str(), None | Some("guess"))
                    && !step["words"].as_str().unwrap().contains('=')
                    && !step["words"].as_str().unwrap().starts_with("change")
            };
            if solution["steps"].as_array().unwrap().iter().all(keeps_all) {
                let before = scratch.read(result["file"].as_str().unwrap());
                assert!(words(&before) == words(solution["file"]["text"].as_str().unwrap()), "{}", solution["steps"]);
            }
        }
    }
}

#[test]
fn repeated_members_of_a_large_all_group_are_dropped_and_the_rest_kept() {
    let members = String::from_iter((0..40).map(|n| format!("<element name='m{n}' type='string' minOccurs='0'/>")));
    let schema = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType><all>{members}</all></complexType></element></schema>"
    );
    let children = |times| String::from_iter((0..25).map(|n| format!("<m{n}>{n}</m{n}>").repeat(times)));
    let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", &format!("<r>{}</r>", children(2)))]);
    assert_eq!(scratch.run("repair -s s.xsd d.xml").expect(0, "").stdout, format!("<r>{}</r>", children(1)));
}

#[test]
fn an_unknown_name_fills_the_gap_that_it_is_akin_to() {
    let dtd = "<!ELEMENT r (id, telephone)><!ELEMENT id (#PCDATA)><!ELEMENT telephone (#PCDATA)>";
    let scratch = Scratch::with(&[("s.dtd", dtd), ("d.xml", "<r><phone>5</phone></r>")]);
    let ran = scratch.run("repair -s s.dtd d.xml").expect(0, "rename <phone> to <telephone> (a guess");
    assert_eq!(ran.stdout, "<r><id/><telephone>5</telephone></r>");
}

#[test]
fn what_is_made_up_has_a_prefix_that_is_declared() {
    let leaves = String::from_iter(["a:x", "b:x"].map(|name| format!("<!ELEMENT {name} EMPTY>")));
    let dtd = format!(
        "<!ELEMENT r (e+)><!ATTLIST r xmlns:b CDATA #IMPLIED><!ELEMENT e (a:x | b:x)><!ATTLIST e n CDATA #IMPLIED>{leaves}"
    );
    let document = |child: &str| format!("<r xmlns:b='urn:b'>{}</r>", format!("<e n=''>{child}</e>").repeat(12));
    let scratch = Scratch::with(&[("s.dtd", &dtd), ("d.xml", &document(""))]);
    assert_eq!(scratch.run("repair -s s.dtd d.xml").expect(0, "").stdout, document("<b:x/>"));
}

#[test]
fn a_qualified_name_is_read_by_the_documents_own_prefixes() {
    let schema = xsd("<xs:element name='r' xmlns:p='urn:p'><xs:complexType>
          <xs:sequence><xs:element name='e' type='Kind'/></xs:sequence>
          <xs:attribute name='a' type='Kind'/><xs:attribute name='f' type='xs:QName' fixed='p:x'/><xs:attribute name='n' type='xs:int'/>
        </xs:complexType></xs:element>
        <xs:simpleType name='Kind' xmlns:p='urn:p'><xs:restriction base='xs:QName'><xs:enumeration value='p:x'/></xs:restriction></xs:simpleType>");
    let document = |number: &str| format!("<r xmlns:q='urn:p' a='q:x' f='q:x' n='{number}'><e>q:x</e></r>");
    for number in ["1", "1.0"] {
        let scratch = Scratch::with(&[("s.xsd", &schema), ("d.xml", &document(number))]);
        assert_eq!(scratch.run("repair -s s.xsd d.xml").expect(0, "").stdout.trim(), document("1"));
    }
}
