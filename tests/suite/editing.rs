//! What the editor is told: completions and fixes.

use schemant::frontend::protocol::{Proposal, Query, Reply};

use crate::judges::assert_accepts;
use crate::support::{Scratch, Worker, xsd};

const DTD: &str =
    "<!ELEMENT r (a, (b | c)?, d*)><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY><!ELEMENT d (#PCDATA)>
    <!ATTLIST a state (opened | closed) #REQUIRED note CDATA #IMPLIED>";

/// `|` is the cursor.
fn proposals(worker: &mut Worker, text: &str) -> Vec<Proposal> {
    let (before, after) = text.split_once('|').unwrap();
    let Reply::Completions(found) = worker.ask(Query::Complete(before.into(), after.into())) else { panic!() };
    found.proposals
}

#[test]
fn exactly_what_may_stand_at_the_cursor_is_proposed() {
    let mut worker = Worker::with(&[("s.dtd", DTD)]);
    for (text, expected) in [
        ("<r>|</r>", "a"),
        ("<r><a/><|", "b c d"),
        ("<r><a/><!-- <b/> -->|", "b c d"),
        ("<r><a/><b></b>\n|</r>", "d"),
        ("<r><a/>|<c/></r>", ""),
        ("<r><a/>|<d/></r>", "b c d"),
        ("<r><b/>|</r>", "d"),
        ("<r><a |/>", "state note"),
        ("<r><a note='x > y' |", "state"),
        ("<r><a | state='opened'/>", "note"),
        ("<r><a st|ate='opened'/>", "state note"),
        ("<r><a state=\"o|\"/>", "opened closed"),
        ("<r><a/></|", "r"),
        ("<r><!-- <|", ""),
        ("<r/>|", ""),
        ("<r><stranger>|", ""),
    ] {
        let labels = Vec::from_iter(proposals(&mut worker, text).into_iter().map(|proposal| proposal.label));
        assert_eq!(labels.join(" "), expected, "{text}");
    }
}

#[test]
fn taking_each_first_proposal_gives_a_valid_document_with_its_namespaces_and_types() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='x' type='t:A'/></xs:sequence></xs:complexType></xs:element>
        <xs:complexType name='A' abstract='true'/>
        <xs:complexType name='B'><xs:complexContent><xs:extension base='t:A'>
          <xs:sequence><xs:element name='n' form='qualified' type='xs:positiveInteger'/></xs:sequence>
          <xs:attribute name='v' form='qualified' use='required' fixed='1&amp;2'/>
        </xs:extension></xs:complexContent></xs:complexType>")
    .replacen("<xs:schema", "<xs:schema targetNamespace='urn:t' xmlns:t='urn:t'", 1);
    let mut worker = Worker::with(&[("s.xsd", &schema)]);
    let mut text = "|".to_owned();
    for _ in 0..4 {
        let pieces = proposals(&mut worker, &text).remove(0).pieces;
        text = text.replace('|', &format!("{}|{}", pieces[0], pieces[1..].concat()));
    }
    let scratch = Scratch::new();
    assert_accepts(&scratch.write("s.xsd", schema), &[scratch.write("d.xml", text.replace('|', ""))]);
}

#[test]
fn each_kind_of_suggestion_and_the_repair_become_edits() {
    let schema = "<!ELEMENT order (item+)><!ELEMENT item (#PCDATA)>
        <!ATTLIST item state (opened | closed) #IMPLIED id ID #IMPLIED next IDREF #IMPLIED>";
    let typed = xsd("<xs:element name='r' type='xs:string'/>");
    for (name, wrong, right) in [
        ("d.xml", "<order><!--😀-->\r\n<itme>x</itme></order>", "<order><!--😀-->\n<item>x</item></order>"),
        ("d.xml", "<ordre><item/></ordre>", "<order><item/></order>"),
        ("d.xml", "<order><item staet='opened'/></order>", "<order><item state='opened'/></order>"),
        (
            "d.xml",
            "<order><item state='opend'>opend</item></order>",
            "<order><item state='opened'>opend</item></order>",
        ),
        ("d.xml", "<order><item id='first' next='frist'/></order>", "<order><item id='first' next='first'/></order>"),
        ("d.xml", "<order></order>", "<order><item/></order>"),
        ("t.xsd", &typed.replace("xs:string", "xs:strng"), &typed),
    ] {
        let mut worker = Worker::with(&[(name, wrong), ("s.dtd", schema)]);
        worker.job.settings.task = Some(schemant::frontend::protocol::Task::Validate);
        let Reply::Fixes(fixes) = worker.ask(Query::Fixes(0)) else { panic!() };
        let mut units = Vec::from_iter(wrong.replace("\r\n", "\n").encode_utf16());
        for edit in fixes.first().unwrap_or_else(|| panic!("{wrong}")).edits.iter().rev() {
            units.splice(edit.from..edit.to, edit.insert.encode_utf16());
        }
        assert_eq!(String::from_utf16(&units).unwrap(), right);
    }
}
