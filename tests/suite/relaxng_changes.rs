//! Evolving, tightening and comparing RELAX NG grammars, judged by Jing.

use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::edits::{any_edit, editable_documents};
use crate::judges::{assert_accepts, assert_rejects, java};
use crate::relaxng::{CARDS, book, real_grammars};
use crate::support::{Scratch, files_in, outside_data, rounds};

const SHOP: &str = r#"# Orders of a shop.
start = order

order = element order {
  attribute id { xsd:ID },
  attribute state { state }?,
  customer,  # who pays
  line+,
  element note { text }?
}

customer = element customer { element name { text }, element phone { xsd:token { pattern = "\d{4}" } }? }

line = element line {
  (attribute unit { "kg" } | attribute count { xsd:int { maxInclusive = "9" } }),
  attribute of { xsd:IDREF }?,
  attribute tags { list { ("new" | "old")+ } }?,
  xsd:decimal
}

state =
  ## Not yet paid.
  "open"
  | "paid"
"#;
const CUSTOMER: &str = "<customer><name>Ann</name></customer>";
const LINE: &str = "<line count='1'>2</line>";

fn order(attributes: &str, content: &str) -> String {
    format!("<order id='a'{attributes}>{content}</order>")
}

/// The lines that a patch adds.
fn added(patch: &str) -> Vec<&str> {
    patch
        .lines()
        .filter(|line| !line.starts_with("+++"))
        .filter_map(|line| line.strip_prefix('+'))
        .map(str::trim)
        .collect()
}

#[test]
fn each_fault_gets_the_edit_that_a_maintainer_would_make() {
    let with_line = |line: &str| order("", &format!("{CUSTOMER}{line}"));
    let with_customer = |inside: &str| order("", &format!("<customer>{inside}</customer>{LINE}"));
    let whole = format!("{CUSTOMER}{LINE}");
    for (document, compact, xml) in [
        (order(" rush='yes'", &whole), "attribute rush { text }?,", "<attribute name=\"rush\"/>"),
        (order(" state='lost'", &whole), "| \"lost\"", "<value>lost</value>"),
        (order("", LINE), "customer?,  # who pays", "<optional>"),
        (order("", CUSTOMER), "line*,", "<zeroOrMore>"),
        (order("", &format!("{LINE}{CUSTOMER}")), "(customer &  # who pays", "<interleave>"),
        (order("", &format!("{whole}<note/><note/>")), "element note { text }*", "<zeroOrMore>"),
        (order("", &format!("{CUSTOMER}<gift/>{LINE}")), "element gift { empty }?,", "<element name=\"gift\">"),
        (format!("<order>{whole}</order>"), "attribute id { xsd:ID }?,", "<optional>"),
        (with_line("<line count='12'>2</line>"), "maxInclusive = \"12\"", "<param name=\"maxInclusive\">12</param>"),
        (with_line("<line count='1' of='b'>2</line>"), "attribute of { xsd:NCName }?,", "<data type=\"NCName\"/>"),
        (with_line("<line count='1' tags='new red'>2</line>"), "\"old\" | \"red\")+", "<value>red</value>"),
        (with_line("<line count='1'/>"), "xsd:decimal?", "<optional>"),
        (with_line("<line count='1'>free</line>"), "(xsd:decimal | \"free\")", "<value>free</value>"),
        (with_customer("<name/><phone>12345</phone>"), r#"pattern = "\d{4,5}""#, r">\d{4,5}</param>"),
        (with_customer("Ms <name/>"), "mixed { element name", "<mixed>"),
        (with_customer("<name xmlns:x='urn:x' x:lang='en'/>"), "namespace x = \"urn:x\"", "xmlns:x=\"urn:x\""),
        (CUSTOMER.to_owned(), "start = order | customer", "<ref name=\"customer\"/>"),
    ] {
        let scratch = Scratch::with(&[("s.rnc", SHOP), ("old.xml", &order("", &whole)), ("d.xml", &document)]);
        scratch.run("convert s.rnc -o s.rng").expect(0, "");
        for (name, wanted) in [("s.rnc", compact), ("s.rng", xml)] {
            let patch = scratch.run(&format!("evolve -s {name} d.xml --patch")).expect(0, "").stdout;
            assert!(added(&patch).iter().any(|line| line.contains(wanted)), "{wanted} for {document}:\n{patch}");
            scratch.run(&format!("evolve -s {name} d.xml -o new-{name}")).expect(0, "");
            assert_accepts(&scratch.path(&format!("new-{name}")), &[scratch.path("old.xml"), scratch.path("d.xml")]);
            assert!(
                ["Orders of a shop.", "who pays", "Not yet paid."]
                    .iter()
                    .all(|kept| scratch.read(&format!("new-{name}")).contains(kept))
            );
        }
    }
}

#[test]
fn changes_can_be_declined_picked_and_forbidden() {
    let scratch = Scratch::with(&[
        ("s.rnc", SHOP),
        ("typo.xml", &order(" state='payd'", &format!("<custommer/>{LINE}"))),
        ("gift.xml", &order("", &format!("{CUSTOMER}{LINE}<gift/>"))),
        ("bare.xml", &order("", "<customer/>")),
    ]);
    let ran = scratch.run("evolve -s s.rnc typo.xml --min-documents 2").expect(0, "did you mean <customer>?");
    assert_eq!(ran.stdout, SHOP);
    assert_eq!(scratch.run("evolve -s s.rnc gift.xml --decline gift!").expect(0, "stays invalid").stdout, SHOP);
    let first = scratch.run("evolve -s s.rnc gift.xml").expect(0, "--pick 'order/gift=2'").stdout;
    assert_ne!(scratch.run("evolve -s s.rnc gift.xml --pick order/gift=2").expect(0, "").stdout, first);
    scratch.run("evolve -s s.rnc gift.xml --reject bare.xml -o new.rnc").expect(0, "");
    assert_rejects(&scratch.path("new.rnc"), &[scratch.path("bare.xml")]);
    scratch.write("twin.xml", scratch.read("gift.xml"));
    scratch.run("evolve -s s.rnc gift.xml --reject twin.xml").expect(1, "must be rejected");
}

#[test]
fn what_an_exception_refers_to_is_never_widened() {
    let grammar = "start = element a { attribute b { code }?, attribute c { token - code }? }\ncode = 'x' | 'y'\n";
    let scratch = Scratch::with(&[("s.rnc", grammar), ("old.xml", "<a c='z'/>"), ("new.xml", "<a b='z'/>")]);
    scratch.run("evolve -s s.rnc new.xml -o s.rnc").expect(0, "");
    assert_accepts(&scratch.path("s.rnc"), &[scratch.path("old.xml"), scratch.path("new.xml")]);
}

#[test]
fn tightening_removes_what_is_unused_and_requires_what_is_always_there() {
    let document = order(" state='paid'", &format!("{CUSTOMER}{LINE}{LINE}"));
    let scratch = Scratch::with(&[
        ("s.rnc", SHOP),
        ("d.xml", &document),
        ("noted.xml", &document.replace("</order>", "<note/></order>")),
    ]);
    scratch.run("convert s.rnc -o s.rng").expect(0, "");
    for name in ["s.rnc", "s.rng"] {
        scratch.run(&format!("tighten -s {name} d.xml -o new-{name}")).expect(0, "now requires the attribute 'state'");
        let new = scratch.path(&format!("new-{name}"));
        assert_accepts(&new, &[scratch.path("d.xml")]);
        assert_rejects(&new, &[scratch.path("noted.xml")]);
        scratch.run(&format!("tighten -s {name} d.xml --decline order/note -o kept-{name}")).expect(0, "declined");
        assert_accepts(&scratch.path(&format!("kept-{name}")), &[scratch.path("noted.xml")]);
    }
    assert!(scratch.read("new-s.rnc").contains("customer = element customer { element name { text } }"));
}

#[test]
fn diff_passes_only_on_a_proof_from_the_patterns() {
    let wider = CARDS.replace("element note { empty }?", "element note { empty }*");
    let scratch = Scratch::with(&[("s.rnc", CARDS), ("wider.rnc", &wider)]);
    scratch.run("convert s.rnc -o s.rng").expect(0, "");
    assert_eq!(scratch.run("diff s.rnc s.rng --direction both").status, 0);
    assert_eq!(scratch.run("diff s.rnc wider.rnc").status, 0);
    assert_eq!(scratch.run("diff wider.rnc s.rnc").status, 1);
    for (old, new) in [("attribute id { xsd:ID }", "attribute id { xsd:NCName }"), ("\\d+", "\\d"), (" & ", ", ")] {
        scratch.write("other.rnc", CARDS.replace(old, new));
        assert_eq!(scratch.run("diff s.rnc other.rnc").status, 1, "{new}");
    }
}

/// Evolves a copy of the grammar with edited documents. Returns how many of those were invalid, and the patch.
fn evolve_by_edits(grammar: &Path, documents: &[String], count: usize, seed: u64) -> (usize, String) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let scratch = Scratch::new();
    let edited = scratch.write_all(
        "edited",
        &Vec::from_iter((0..count).map(|_| any_edit(documents.choose(&mut rng).unwrap(), &mut rng))),
    );
    let invalid = java(grammar, &edited).iter().filter(|verdict| verdict.is_err()).count();
    let patch = scratch.run(&format!("evolve -s {} edited --patch", grammar.display())).expect(0, "").stdout;
    scratch.run(&format!("evolve -s {} edited -o out/", grammar.display())).expect(0, "");
    let new = scratch.path("out").join(grammar.file_name().unwrap());
    assert_accepts(&new, &[scratch.write_all("old", documents), edited].concat());
    (invalid, patch)
}

fn valid_documents(grammar: &Path, folder: &Path) -> Vec<String> {
    let texts = editable_documents(folder, 100);
    let verdicts = java(grammar, &Scratch::new().write_all("in", &texts));
    texts.into_iter().zip(verdicts).filter(|(_, verdict)| verdict.is_ok()).map(|(text, _)| text).collect()
}

#[test]
fn any_edits_are_taken_in_by_small_grammars() {
    let card = book("<card id='a' phone='1' kind='home'><knows who='a'/><name>Ann</name><note>1</note><note/></card>");
    let order =
        order(" state='paid'", &format!("{CUSTOMER}{LINE}<line unit='kg' tags='new' of='a'>1</line><note>x</note>"));
    for (grammar, document) in [(CARDS, card), (SHOP, order)] {
        let scratch = Scratch::with(&[("s.rnc", grammar)]);
        scratch.run("convert s.rnc -o s.rng").expect(0, "");
        for seed in 0..rounds(12) {
            for name in ["s.rnc", "s.rng"] {
                evolve_by_edits(&scratch.path(name), std::slice::from_ref(&document), 1 + 2 * seed as usize, seed);
            }
        }
    }
}

#[test]
fn real_grammars_take_edited_documents_with_a_small_patch() {
    for (grammar, folder) in real_grammars() {
        let (invalid, patch) = evolve_by_edits(&grammar, &valid_documents(&grammar, &folder), 40, 1);
        let lines = added(&patch).len();
        println!("{}: {lines} lines are added for {invalid} invalid documents", grammar.display());
        assert!(invalid > 10 && lines <= 15 * invalid, "{patch}");
    }
}

#[test]
fn real_grammars_are_tightened_to_their_documents() {
    for (grammar, folder) in real_grammars() {
        let scratch = Scratch::new();
        let documents = scratch.write_all("in", &valid_documents(&grammar, &folder));
        scratch.run(&format!("tighten -s {} in -o out/", grammar.display())).expect(0, "");
        assert_accepts(&scratch.path("out").join(grammar.file_name().unwrap()), &documents);
        let size = |files: Vec<PathBuf>| files.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>();
        let new = files_in(&scratch.path("out"));
        let old = new.iter().map(|file| grammar.with_file_name(file.file_name().unwrap())).collect();
        assert!(size(new) < size(old));
    }
}

#[test]
fn samples_of_real_grammars_are_valid() {
    let domain = outside_data("relaxng/libvirt/schema/domain.rng");
    for grammar in real_grammars().into_iter().map(|(grammar, _)| grammar).skip(1).chain(domain) {
        let scratch = Scratch::new();
        scratch.run(&format!("generate -s {} --count 10 -o out", grammar.display())).expect(0, "10 documents");
        assert_accepts(&grammar, &files_in(&scratch.path("out")));
    }
}

#[test]
fn diff_sees_every_root_and_the_white_space_of_empty_elements() {
    let book = "book = element book { chapter }\nchapter = element chapter { empty }";
    let foreign =
        |content: &str| format!("namespace p = 'urn:p'\nstart = element r {{ empty }} | element p:s {{ {content} }}");
    for (old, new, witness) in [
        (format!("start = book | chapter\n{book}"), format!("start = book\n{book}"), "<chapter/>"),
        (foreign("text"), foreign("xsd:int"), "<s xmlns='urn:p'>x</s>"),
        ("element r { empty }".to_owned(), "element r { string '' }".to_owned(), "<r> </r>"),
    ] {
        let scratch = Scratch::with(&[("old.rnc", &old), ("new.rnc", &new), ("d.xml", witness)]);
        assert_accepts(&scratch.path("old.rnc"), &[scratch.path("d.xml")]);
        assert_rejects(&scratch.path("new.rnc"), &[scratch.path("d.xml")]);
        assert_eq!(scratch.run("diff old.rnc new.rnc").status, 1, "{new}");
        assert_eq!(scratch.run("diff new.rnc old.rnc --direction forward").status, 1, "{new}");
    }
}

#[test]
fn comments_go_or_stay_with_their_patterns() {
    let trailing = "element r {\n  # about x\n  element x { empty }?,\n  element a { empty },  # about a\n  element b { empty }?  # about b\n}\n";
    let leading = "element r {\n  element x { empty }  # about x\n  | element a { empty }  # about a\n  # about b\n  | element b { empty }\n}\n";
    for grammar in [trailing, leading] {
        let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", "<r><a/></r>")]);
        assert_eq!(
            scratch.run("tighten -s s.rnc d.xml").expect(0, "").stdout,
            "element r {\n  element a { empty }  # about a\n}\n"
        );
        scratch.run("convert s.rnc -o s.rng").expect(0, "");
        let text = scratch.run("tighten -s s.rng d.xml").expect(0, "").stdout;
        assert!(text.contains("about a") && !text.contains("about x") && !text.contains("about b"), "{text}");
    }
}

#[test]
fn tightening_leaves_a_modules_definitions_to_its_other_users() {
    let scratch = Scratch::with(&[
        ("a.rnc", "include 'lib.rnc'\nstart = element a { shared?, own? }\nown = element own { empty }\n"),
        ("b.rnc", "include 'lib.rnc'\nstart = shared"),
        ("lib.rnc", "shared = element shared { empty }"),
        ("d.xml", "<a/>"),
    ]);
    scratch.run("tighten -s a.rnc d.xml -o a.rnc").expect(0, "are removed: 'own'.");
    assert_accepts(&scratch.path("b.rnc"), &[scratch.write("b.xml", "<shared/>")]);
}

#[test]
fn hooks_are_opened_and_values_get_types() {
    for (content, document, wanted) in [
        ("notAllowed", "<r><a/></r>", "element r { element a { empty }? }"),
        ("xsd:date", "<r>2020-01-01T10:00:00</r>", "xsd:date | xsd:dateTime"),
        ("list { xsd:int, xsd:int }", "<r>1 2 3</r>", "| list { xsd:integer+ }"),
        ("attribute a { list { xsd:int+ } }", "<r a=''/>", "list { xsd:int* }"),
    ] {
        let scratch = Scratch::with(&[("s.rnc", &format!("element r {{ {content} }}")), ("d.xml", document)]);
        scratch.run("evolve -s s.rnc d.xml -o s.rnc").expect(0, "");
        assert!(scratch.read("s.rnc").contains(wanted), "{}", scratch.read("s.rnc"));
        assert_accepts(&scratch.path("s.rnc"), &[scratch.path("d.xml")]);
    }
}

#[test]
fn a_merge_of_grammars_has_only_their_roots_and_attributes() {
    let scratch = Scratch::with(&[
        ("a.rnc", "element r { element a { empty } }"),
        ("b.rnc", "element r { element b { empty } }"),
    ]);
    scratch.run("merge a.rnc b.rnc -o m.rnc").expect(0, "");
    assert_accepts(&scratch.path("m.rnc"), &scratch.write_all("good", &["<r><a/></r>", "<r><b/></r>"]));
    assert_rejects(&scratch.path("m.rnc"), &[scratch.write("bad.xml", "<a/>")]);
    assert!(!scratch.read("m.rnc").contains("xsi"));
}

#[test]
fn repair_mends_what_only_the_grammar_forbids() {
    let grammar = "element r { element s {
        (attribute t { 'c' }, attribute r { xsd:int }, element n { attribute k { 'x' }, xsd:int }) | attribute t { 'q' }
      }+ & element once { empty } }";
    for (document, kept) in [
        ("<r><s t='c'/><once/></r>", "<once/>"),
        ("<r><s t='q' r='7'/><once/></r>", "t='q'"),
        ("<r><s t='c' r='7'/><once/></r>", "r='7'"),
        ("<r><once/><s t='q'/><once/></r>", "t='q'"),
        ("<r><s t='q'/></r>", "t='q'"),
    ] {
        let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", document)]);
        scratch.run("repair -s s.rnc d.xml -o out.xml").expect(0, "");
        assert_accepts(&scratch.path("s.rnc"), &[scratch.path("out.xml")]);
        assert!(scratch.read("out.xml").contains(kept), "{}", scratch.read("out.xml"));
        assert!(!scratch.run("doc s.rnc --format md").stdout.contains("<s t=\"c\"/>"));
    }
}

#[test]
fn edited_documents_of_real_grammars_are_repaired() {
    for (grammar, folder) in real_grammars().into_iter().skip(1) {
        let documents = valid_documents(&grammar, &folder);
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let scratch = Scratch::new();
        scratch.write_all(
            "edited",
            &Vec::from_iter((0..30).map(|_| any_edit(documents.choose(&mut rng).unwrap(), &mut rng))),
        );
        scratch.run(&format!("repair -s {} edited -o out", grammar.display())).expect(0, "");
        assert_accepts(&grammar, &files_in(&scratch.path("out")));
    }
}

#[test]
fn a_new_child_beside_text_may_have_text_on_both_sides() {
    for content in ["inline", "text", "attribute id { text }?, inline"] {
        let grammar = format!("start = element p {{ {content} }}\ninline = (text | em)*\nem = element em {{ inline }}");
        let scratch = Scratch::with(&[
            ("s.rnc", &grammar),
            ("d.xml", "<p>Hi <b>you</b></p>"),
            ("e.xml", "<p>Hi <b>you</b>.</p>"),
        ]);
        scratch.run("evolve -s s.rnc d.xml -o new.rnc").expect(0, "");
        assert_accepts(&scratch.path("new.rnc"), &[scratch.path("d.xml"), scratch.path("e.xml")]);
    }
}

#[test]
fn tightening_starts_the_check_of_ids_only_if_the_documents_pass_it() {
    let grammar =
        "element r { element a { attribute id { xsd:ID }, attribute to { xsd:IDREF }, attribute unused { text }? },
        element * { attribute * { text }* }? }";
    for (target, keeps_wildcard) in [("x", false), ("nothing", true)] {
        let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", &format!("<r><a id='x' to='{target}'/></r>"))]);
        scratch.run("tighten -s s.rnc d.xml -o new.rnc").expect(0, "");
        let tightened = scratch.read("new.rnc");
        assert!(tightened.contains("element *") == keeps_wildcard && !tightened.contains("unused"), "{tightened}");
    }
}

#[test]
fn diff_proves_that_a_bound_has_only_moved_outwards() {
    let grammar = |most: u32| {
        format!(
            "element r {{ attribute n {{ xsd:int {{ maxInclusive = '{most}' }} }}, (element a {{ text }}+ & element b {{ text }}?) }}"
        )
    };
    let scratch = Scratch::with(&[("low.rnc", &grammar(100)), ("high.rnc", &grammar(200))]);
    assert_eq!(scratch.run("diff low.rnc high.rnc").status, 0);
    assert_eq!(scratch.run("diff high.rnc low.rnc").status, 1);
}

#[test]
fn tightening_keeps_the_text_of_mixed_content() {
    let grammar = "element a { attribute n { text }, mixed { element b { empty }* } }";
    let scratch = Scratch::with(&[("s.rnc", grammar), ("d.xml", "<a n='1'>t</a>")]);
    scratch.run("tighten -s s.rnc d.xml -o new.rnc").expect(0, "");
    assert!(!scratch.read("new.rnc").contains("element b"), "{}", scratch.read("new.rnc"));
    assert_accepts(&scratch.path("new.rnc"), &[scratch.path("d.xml")]);
}

#[test]
fn diff_proves_that_a_group_fits_in_an_interleave() {
    let grammar = |sign: char| {
        format!("element r {{ (element a {{ text }} & element b {{ text }}){sign} element c {{ text }} }}")
    };
    let scratch = Scratch::with(&[("group.rnc", &grammar(',')), ("free.rnc", &grammar('&'))]);
    assert_eq!(scratch.run("diff group.rnc free.rnc").status, 0);
    assert_eq!(scratch.run("diff free.rnc group.rnc").status, 1);
}
