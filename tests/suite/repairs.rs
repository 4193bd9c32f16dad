//! Repairing documents.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use schemant::{Schema, Verdict};
use serde_json::Value;

use crate::edits::{editable_documents, parse, structural_edit};
use crate::judges::{assert_accepts, assert_verdicts, xmllint};
use crate::support::{Scratch, corpora, main_schema, rounds, xsd};

const NAMES: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(String, Vec<Tree>);

impl Tree {
    fn read(node: roxmltree::Node<'_, '_>) -> Self {
        Self(
            node.tag_name().name().to_owned(),
            node.children().filter(|child| child.is_element()).map(Self::read).collect(),
        )
    }

    fn random(name: &str, depth: u32, rng: &mut impl Rng) -> Self {
        Self(
            name.to_owned(),
            (0..rng.random_range(0..=depth))
                .map(|_| Self::random(NAMES.choose(rng).unwrap(), depth - 1, rng))
                .collect(),
        )
    }

    fn xml(&self) -> String {
        format!("<{0}>{1}</{0}>", self.0, self.1.iter().map(Self::xml).collect::<String>())
    }

    /// With one leaf inserted or deleted, or one element renamed, below the root.
    fn neighbours(&self) -> Vec<Self> {
        let spliced = |range: std::ops::Range<usize>, new: Option<Self>| {
            let mut tree = self.clone();
            tree.1.splice(range, new);
            tree
        };
        let mut all = Vec::from_iter(
            (0..=self.1.len())
                .flat_map(|at| NAMES.map(|name| spliced(at..at, Some(Self(name.to_owned(), Vec::new()))))),
        );
        for (at, child) in self.1.iter().enumerate() {
            let changed =
                NAMES.map(|name| Self(name.to_owned(), child.1.clone())).into_iter().chain(child.neighbours());
            all.extend(changed.map(Some).chain(child.1.is_empty().then_some(None)).map(|new| spliced(at..at + 1, new)));
        }
        all
    }
}

fn solutions(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    let ran = scratch.run(&format!("repair {arguments} --json"));
    serde_json::from_str::<Value>(&ran.stdout).unwrap()["solutions"]
        .as_array()
        .unwrap_or_else(|| panic!("{}", ran.stdout))
        .clone()
}

#[test]
fn all_solutions_are_those_that_brute_force_finds() {
    const MODELS: &[&str] = &["EMPTY", "(a*)", "(b?, c?)", "(b, c)*", "(a | c)*", "(c)", "(a?, b+)"];
    for seed in 0..rounds(40) {
        let scratch = Scratch::new();
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let dtd: String =
            ["r", "a", "b", "c"].map(|name| format!("<!ELEMENT {name} {}>", MODELS.choose(&mut rng).unwrap())).concat();
        let schema = Schema::load("s.dtd", [("s.dtd", dtd.as_str())]).unwrap();
        let tree = Tree::random("r", 2, &mut rng);
        let mut seen = BTreeSet::from([tree.clone()]);
        let mut frontier = vec![tree.clone()];
        let mut expected = BTreeSet::new();
        for cost in 0..=3_u64 {
            let valid =
                frontier.iter().filter(|tree| schema.validate("", tree.xml().as_bytes()).verdict == Verdict::Valid);
            expected.extend(valid.map(|tree| (cost, tree.clone())));
            frontier = frontier
                .iter()
                .filter(|_| cost < 3)
                .flat_map(Tree::neighbours)
                .filter(|tree| seen.insert(tree.clone()))
                .collect();
        }
        scratch.write("s.dtd", &dtd);
        scratch.write("d.xml", tree.xml());
        let read = |found: &Value| {
            (
                found["cost"].as_u64().unwrap(),
                Tree::read(parse(found["file"]["text"].as_str().unwrap()).unwrap().root_element()),
            )
        };
        let found = Vec::from_iter(solutions(&scratch, "--schema s.dtd d.xml --all --max-cost 3").iter().map(read));
        assert!(found.is_sorted_by_key(|found| found.0), "seed {seed}");
        assert_eq!(
            (found.len(), BTreeSet::from_iter(found)),
            (expected.len(), expected),
            "seed {seed}: {dtd} {}",
            tree.xml()
        );
    }
}

#[test]
fn data_is_kept_and_the_rest_stays_byte_for_byte() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r (title?, year)><!ELEMENT title (#PCDATA)><!ELEMENT year (#PCDATA)><!ATTLIST r lang (en|fr) #REQUIRED>");
    for (broken, mended, words) in [
        (
            "<!-- c -->\r\n<r  lang='en'>\r\n\t<titel>A &#38; B</titel><year/></r>",
            "<!-- c -->\r\n<r  lang='en'>\r\n\t<title>A &#38; B</title><year/></r>",
            "-:3:2: rename <titel> to <title>",
        ),
        ("<r lagn='fr'><year/></r>", "<r lang='fr'><year/></r>", "rename the attribute"),
        ("<r lang='en'><title/></r>", "<r lang='en'><title/><year/></r>", "warning: insert <year/> (made up)"),
        ("<r><year/></r>", "<r lang=\"en\"><year/></r>", "insert the attribute lang"),
        ("<r lang='en'><title/><year/><x>lost</x></r>", "<r lang='en'><title/><year/></r>", "delete <x>lost</x>"),
    ] {
        let ran = scratch.pipe("repair --schema s.dtd -", broken.as_bytes());
        assert_eq!((ran.status, &*ran.stdout), (0, mended));
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
    let ran = scratch.pipe("repair --schema s.dtd - --max-cost 1", b"<r/>");
    assert!(ran.status == 1 && ran.stderr.contains("no solution of cost 1"), "{}", ran.stderr);
}

#[test]
fn settling_a_choice_narrows_the_solutions() {
    let scratch = Scratch::new();
    scratch.write("s.dtd", "<!ELEMENT r (a | b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>");
    let document = scratch.write("d.xml", "<r></r>");
    assert_eq!(scratch.run("repair --schema s.dtd d.xml --choices").stdout, "1:4=insert <a/>\n1:4=insert <b/>\n");
    let arguments = ["repair", "--schema", "s.dtd", "d.xml", "--settle", "1:4=insert <b/>"];
    assert_eq!(crate::support::run_in(document.parent().unwrap(), arguments, b"").stdout, "<r><b/></r>");
}

#[test]
fn one_edit_to_a_real_document_costs_no_more_than_undoing_it() {
    let size = |text: &str| {
        parse(text)
            .unwrap()
            .descendants()
            .filter(|node| node.is_element())
            .map(|node| 1 + node.attributes().len() as u64)
            .sum::<u64>()
    };
    let letters = |text: &str| text.bytes().filter(|byte| !byte.is_ascii_whitespace()).map(u64::from).sum::<u64>();
    corpora().into_iter().for_each(|corpus| {
        let schema = main_schema(&corpus);
        let originals = editable_documents(&corpus.join("docs"), 6);
        let scratch = Scratch::new();
        let mut mended = Vec::new();
        for seed in 0..rounds(12) {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let original = originals.choose(&mut rng).unwrap();
            let edited = structural_edit(original, &mut rng);
            // Undoing inserts or deletes what the edit did, renames one element, or moves the one that the texts differ by.
            let start = original.bytes().zip(edited.bytes()).take_while(|(left, right)| left == right).count();
            let moved = parse(original)
                .unwrap()
                .descendants()
                .rfind(|node| node.is_element() && node.range().start < start)
                .map(|node| {
                    node.descendants()
                        .filter(|inner| inner.is_element())
                        .map(|inner| 1 + inner.attributes().len() as u64)
                        .sum::<u64>()
                });
            let undoing = if letters(original) == letters(&edited) {
                2 * moved.unwrap_or(1)
            } else {
                size(original).abs_diff(size(&edited)).max(1)
            };
            scratch.write("d.xml", &edited);
            let found = solutions(&scratch, &format!("--schema {} d.xml --ranking edits", schema.display()));
            assert!(
                found.first().is_some_and(|best| best["cost"].as_u64().unwrap() <= undoing),
                "{} with seed {seed}: {undoing} against {:?}",
                corpus.display(),
                found.first().map(|best| &best["steps"])
            );
            mended.push(found[0]["file"]["text"].as_str().unwrap().to_owned());
        }
        let mended = scratch.write_all("mended", &mended);
        assert_verdicts(&schema, &mended, &xmllint(&schema, &mended), true);
    });
}

/// The best repair, which the judges must accept.
fn repaired(name: &str, schema: &str, document: &str) -> String {
    let scratch = Scratch::new();
    let schema = scratch.write(name, schema);
    scratch.write("d.xml", document);
    let ran = scratch.run(&format!("repair --schema {name} d.xml -o out.xml"));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    assert_accepts(&schema, &[scratch.path("out.xml")]);
    scratch.read("out.xml")
}

#[test]
fn elements_are_moved_wrapped_and_unwrapped_with_their_data() {
    let [title, first, second] = ["<t>Dune</t>", "<a>Herbert</a>", "<a>Anderson</a>"];
    let flat = [title, first, second].concat();
    let wrapped = format!("{title}<all>{first}{second}</all>");
    for (model, before, after) in [
        ("(a+, t)", flat.clone(), [first, second, title].concat()),
        ("(a, t)", [title, first].concat(), [first, title].concat()),
        ("(t, all)", flat.clone(), wrapped.clone()),
        ("(t, all)", [title, first].concat(), format!("{title}<all>{first}</all>")),
        ("(t, a+)", wrapped, flat),
    ] {
        let dtd = format!("<!ELEMENT r {model}><!ELEMENT all (a+)><!ELEMENT a (#PCDATA)><!ELEMENT t (#PCDATA)>");
        assert_eq!(repaired("s.dtd", &dtd, &format!("<r>{before}</r>")), format!("<r>{after}</r>"), "{model}");
    }
}

#[test]
fn no_repair_rests_on_an_entity_that_could_not_be_read() {
    let number = "element b { attribute n { xsd:int }?, xsd:int }";
    let grammar = format!("element a {{ {number}, element c {{ mixed {{ element i {{ xsd:int }}* }} }}+ }}");
    let scratch = Scratch::with(&[("a.rnc", &grammar)]);
    let repair = |content: &str| {
        let subset = "<!ENTITY outer '&e;'><!ENTITY part SYSTEM 'part.txt'>";
        scratch.write("d.xml", format!("<!DOCTYPE a SYSTEM 'e.ent' [{subset}]>\n<a>{content}</a>"));
        scratch.run("repair -s a.rnc d.xml")
    };
    for content in [
        "&e;<c/>",
        "<b>&e;</b><c>&e;</c>",
        "<b>&outer;</b><c>&e;</c>",
        "<b n='&e;'>1</b><c/>",
        "<b>1</b><c/><z><y k='&e;'/></z>",
    ] {
        assert_eq!(repair(content).expect(1, "uses &e;, which may hold anything; supply 'e.ent'").stdout, "");
    }
    assert_eq!(repair("&part;<c/>").expect(1, "'part.txt'").stdout, "");
    for (before, after) in [
        ("<b>1</b><c>&e;<i>2.0</i></c>", "<b>1</b><c>&e;<i>2</i></c>"),
        ("<c>&e;</c>", "<b>0</b><c>&e;</c>"),
        ("<b><![CDATA[&e;]]></b><c>&e;</c>", "<b>0</b><c>&e;</c>"),
    ] {
        let mended = repair(before).expect(0, "").stdout;
        assert!(mended.ends_with(&format!("<a>{after}</a>")), "{mended}");
    }
}

#[test]
fn children_beside_an_unread_entity_keep_their_names_and_order() {
    let children = "first = element first { text } second = element second { text } head = element head { text }";
    let grammar = format!("start = element a {{ mixed {{ (first, second) | (head, second, first) }} }} {children}");
    let scratch = Scratch::with(&[("a.rnc", &grammar)]);
    for content in ["<second>2</second><first>1</first>", "<first>1</first><secnod>2</secnod>"] {
        scratch.write("d.xml", format!("<!DOCTYPE a SYSTEM 'e.ent'>\n<a>&e;{content}</a>"));
        assert_eq!(scratch.run("repair -s a.rnc d.xml").expect(1, "supply 'e.ent'").stdout, "");
    }
}

#[test]
fn a_misspelt_attribute_is_renamed_though_the_right_one_has_a_default() {
    let dtd = "<!ELEMENT r EMPTY><!ATTLIST r format (print | audio) 'print'>";
    assert_eq!(repaired("s.dtd", dtd, "<r fromat='audio'/>"), "<r format='audio'/>");
}

#[test]
fn a_forgotten_or_outdated_namespace_is_one_edit() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='xs:int' maxOccurs='2'/></xs:sequence></xs:complexType></xs:element>")
        .replacen("<xs:schema", "<xs:schema targetNamespace='urn:new' elementFormDefault='qualified'", 1);
    for root in ["<r>", "<r xmlns=\"urn:old\">"] {
        let after = repaired("s.xsd", &schema, &format!("{root}<a>1</a><a>2</a></r>"));
        assert_eq!(after, "<r xmlns=\"urn:new\"><a>1</a><a>2</a></r>");
    }
}

#[test]
fn keys_are_mended_by_changing_one_value() {
    let schema = crate::support::keyed("xs:token");
    let after = repaired("s.xsd", &schema, "<r><e k='anna'/><e k='bruno'/><ref>brunno</ref></r>");
    assert_eq!(after, "<r><e k='anna'/><e k='bruno'/><ref>bruno</ref></r>");
    let after = repaired("s.xsd", &schema, "<r><e k='anna'/><e k='anna'/><ref>anna</ref></r>");
    assert!(after.starts_with("<r><e k='anna'/><e k=") && after.ends_with("<ref>anna</ref></r>"), "{after}");
}
