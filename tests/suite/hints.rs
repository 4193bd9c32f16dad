//! The user's hints overrule inference, unless a document says otherwise.

use crate::judges::{assert_accepts, assert_rejects};
use crate::support::{Ran, Scratch};

const ALL: &[&str] = &["dtd", "xsd", "rnc"];
const TYPED: &[&str] = &["xsd", "rnc"];
const ORDER: &str = "<order id='7' state='open'><note>n</note><item>a</item><zip>10115</zip></order>";

fn infer(sample: &[&str], hints: &str, extension: &str) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    scratch.write_all("in", sample);
    scratch.write("h.hints", hints);
    let ran = scratch.run(&format!("infer in --hints h.hints -o s.{extension}"));
    (scratch, ran)
}

/// With the hints the schema accepts `good` and rejects `bad`. Without them it does the opposite for the first of those.
fn check(extensions: &[&str], sample: &[&str], hints: &str, good: &[&str], bad: &[&str]) {
    for extension in extensions {
        let (scratch, ran) = infer(sample, hints, extension);
        assert!(ran.status == 0 && !ran.stderr.contains("hint"), "{hints}: {}", ran.stderr);
        let schema = scratch.path(&format!("s.{extension}"));
        let accepted = scratch.write_all("good", &[good, sample].concat());
        let rejected = scratch.write_all("bad", bad);
        assert_accepts(&schema, &accepted);
        assert_rejects(&schema, &rejected);
        scratch.run(&format!("infer in -o s.{extension}"));
        if good.is_empty() { assert_accepts(&schema, &rejected[..1]) } else { assert_rejects(&schema, &accepted[..1]) }
    }
}

fn order(old: &str, new: &str) -> String {
    ORDER.replace(old, new)
}

#[test]
fn a_child_or_an_attribute_becomes_optional_or_repeats() {
    check(ALL, &[ORDER], "optional order/note", &[&order("<note>n</note>", "")], &[&order("<item>a</item>", "")]);
    check(
        ALL,
        &[ORDER],
        "repeats order/item",
        &[&order("<item>a</item>", "<item/><item/>")],
        &[&order("<note>", "<note/><note>")],
    );
    check(ALL, &[ORDER], "optional @state", &[&order("state='open'", "")], &[&order("id='7'", "")]);
    check(TYPED, &["<r><a/><b/></r>", "<r><b/><a/></r>"], "repeats r/a", &["<r><a/><b/><a/></r>"], &[]);
}

#[test]
fn a_guess_can_be_taken_back() {
    check(ALL, &["<items><item/></items>"], "single items/item", &[], &["<items><item/><item/></items>"]);
    let mut sample = vec!["<r><id/></r>"; 5];
    sample.push("<r><id/><card n='1'><a/><b/></card></r>");
    check(ALL, &sample, "required card/a", &[], &["<r><id/><card n='1'><b/></card></r>"]);
    check(ALL, &sample, "required card/@n", &[], &["<r><id/><card><a/><b/></card></r>"]);
    let free = ["<r><a/><b/><b/><c/><b/></r>", "<r><b/><c/><c/><a/><c/></r>", "<r><c/><a/></r>"];
    check(ALL, &free, "required r/a\nsingle r/a", &[], &["<r><b/><c/></r>", "<r><a/><b/><a/></r>"]);
}

#[test]
fn a_datatype_or_an_enumeration_is_chosen() {
    check(TYPED, &[ORDER], "type zip xs:int", &[], &[&order("10115", "SW1")]);
    check(TYPED, &["<r><n>1.5</n><z/></r>"], "type n string", &["<r><n>some</n><z/></r>"], &[]);
    check(ALL, &[ORDER], "enumeration order/@state", &[], &[&order("open", "done")]);
    check(TYPED, &[ORDER], "enumeration note n \"a <b>\"", &[], &[&order(">n<", ">a<")]);
    let listed = format!("<r>{}</r>", "<t s='open'/><t s='done'/>".repeat(10));
    check(ALL, &[&listed], "no-enumeration t/@s", &["<r><t s='new'/></r>"], &[]);
    let linked = format!("<r><p id='a'/>{}</r>", "<q ref='a'/>".repeat(3));
    check(ALL, &[&linked], "type p/@id xs:string", &["<r><p id='1'/><q ref='2'/></r>"], &[]);
}

#[test]
fn a_container_is_opened_or_closed_and_another_model_taken() {
    check(TYPED, &[ORDER], "open order", &[&order("</zip>", "</zip><new/>")], &[&order("<note>n</note>", "")]);
    let bag = "<r><properties><a.b>1</a.b><c.d>2</c.d></properties></r>";
    check(TYPED, &[bag], "closed properties", &[], &[&bag.replace("c.d", "e.f")]);
    let swapped = order("<note>n</note><item>a</item>", "<item>a</item><note>n</note>");
    check(ALL, &[ORDER], "model order any-order", &[&swapped], &[&order("<note>n</note>", "")]);
}

#[test]
fn a_hint_changes_only_what_it_names() {
    let both = "<r><bill><zip>1</zip><city/></bill><ship><zip>2</zip><city/></ship></r>";
    check(
        ALL,
        &[both],
        "optional ship/zip",
        &[&both.replace("<zip>2</zip>", "")],
        &[&both.replace("<zip>1</zip>", "")],
    );
    let letter = |digit| both.replace(digit, "x");
    let (scratch, _) = infer(&[both], "type bill/zip xs:int", "xsd");
    assert_accepts(&scratch.path("s.xsd"), &[scratch.write("good.xml", letter("2"))]);
    assert_rejects(&scratch.path("s.xsd"), &[scratch.write("bad.xml", letter("1"))]);
    let spaced = "<r xmlns:p='http://p/q'><p:a/><a/></r>";
    for hints in ["optional r/p:a", "optional /r/{http://p/q}a"] {
        check(ALL, &[spaced], hints, &[&spaced.replace("<p:a/>", "")], &[&spaced.replace("<a/>", "")]);
    }
}

#[test]
fn hints_hold_beside_choices_wildcards_and_each_other() {
    check(ALL, &["<r><a/></r>", "<r><b/></r>"], "optional r/a", &["<r/>"], &[]);
    let opened = order("<note>n</note><item>a</item><zip>10115</zip>", "<item>a</item><zip>1</zip><new/>");
    check(TYPED, &[ORDER], "open order\noptional order/note", &[&opened], &[&order("<item>a</item>", "")]);
    let extended = "<r><extensions><v:a xmlns:v='urn:v'/></extensions></r>";
    check(TYPED, &[extended], "open extensions", &["<r><extensions><own/></extensions></r>"], &[]);
    let counted = |n: &str| format!("<r><n>{n}</n><z/></r>");
    check(TYPED, &[&counted("1")], "type n xs:int\nenumeration n 1 2", &[], &[&counted("3")]);
    let (scratch, _) = infer(&[&counted("1")], "enumeration n\ntype n xs:int", "xsd");
    assert!(scratch.read("s.xsd").contains(r#"<xs:restriction base="xs:int">"#));
    let app = |n| format!("<app><name>Shop</name><properties><key{n}/><name>A</name></properties></app>");
    let sample = Vec::from_iter((0..6).map(app));
    let sample = Vec::from_iter(sample.iter().map(String::as_str));
    check(TYPED, &sample, "enumeration properties/name", &[], &[&app(0).replace(">A<", ">Shop<")]);
}

#[test]
fn the_later_of_two_hints_counts() {
    check(ALL, &[ORDER], "required order/note\noptional note", &[&order("<note>n</note>", "")], &[]);
}

#[test]
fn a_contradicted_hint_is_refused_with_the_documents_line() {
    let many: String = (0..40).map(|n| format!("<n>{n}</n>")).collect();
    let second = format!("<order>\n <item>a</item>\n <item>b</item>\n <zip>SW1</zip>{many}\n <n>x</n>\n</order>");
    for (hint, expected) in [
        ("required order/note", "in/1.xml:1:1: this <order> has no <note>"),
        ("required order/@id", "in/1.xml:1:1: this <order> has no attribute 'id'"),
        ("single order/item", "in/1.xml:3:2: this is a second <item>"),
        ("model order any-order", "in/1.xml:3:2: this is a second <item>"),
        ("type zip xs:integer", "in/1.xml:4:2: this <zip> holds 'SW1'"),
        ("type n xs:int", "in/1.xml:5:2: this <n> holds 'x'"),
        ("enumeration @state done", "in/0.xml:1:15: 'state' is 'open' here"),
    ] {
        let (scratch, ran) = infer(&[ORDER, &second], &format!("version 1\n{hint}\noptional order/zip"), "xsd");
        let expected = format!("{expected}, so the hint '{hint}' (h.hints:2) is refused");
        assert!(ran.status == 1 && ran.stderr.contains(&expected), "{}", ran.stderr);
        let without_zip = scratch.write("more.xml", order("<zip>10115</zip>", ""));
        assert_accepts(&scratch.path("s.xsd"), &[scratch.path("in/0.xml"), scratch.path("in/1.xml"), without_zip]);
    }
    let scratch = Scratch::new();
    scratch.write("h.hints", "type zip xs:date");
    assert!(scratch.pipe("infer - --hints h.hints", ORDER.as_bytes()).stderr.starts_with("<stdin>:1:"));
}

#[test]
fn a_hint_without_effect_gets_a_warning() {
    for (hint, extension, expected) in [
        ("optional order/nope", "xsd", "matches nothing"),
        ("type nope/@id xs:int", "xsd", "matches nothing"),
        ("type order xs:int", "xsd", "the element has children"),
        ("open zip", "xsd", "holds only text"),
        ("type zip xs:int", "dtd", "a DTD has no such datatype"),
        ("open order", "dtd", "a DTD has no wildcards"),
    ] {
        let (_, ran) = infer(&[ORDER], hint, extension);
        let is_warned =
            ran.stderr.contains(&format!("h.hints:1:1: warning: the hint '{hint}'")) && ran.stderr.contains(expected);
        assert!(ran.status == 0 && is_warned, "{}", ran.stderr);
    }
}

#[test]
fn a_line_that_is_no_hint_is_an_error() {
    for (line, expected) in [
        ("optinal order/note", "did you mean 'optional'?"),
        ("type zip xs:strnig", "did you mean xs:string?"),
        ("type zip", "as in 'type zip xs:string'"),
        ("repeats order/@id", "as in 'repeats order/item'"),
        ("optional a/b/c/d", "too long"),
        ("optional order/<note>", "is not the name of"),
        ("type @id xs:ID", "a hint cannot give it"),
        ("version 2", "need a newer Schemant"),
    ] {
        let (scratch, ran) = infer(&[ORDER], &format!("# mine\r\n  {line}\r\n"), "xsd");
        assert!(
            ran.status == 2 && ran.stderr.starts_with("h.hints:2:3: ") && ran.stderr.contains(expected),
            "{}",
            ran.stderr
        );
        assert!(!scratch.path("s.xsd").exists());
    }
}
