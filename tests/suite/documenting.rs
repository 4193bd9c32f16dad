//! `doc` and Explore: what is said about a schema.

use schemant::frontend::protocol::{Diagram, Fold, Query, Reply, Unfolding};

use crate::support::{Scratch, Worker, main_schema, on_each_corpus, xsd};

fn shapes() -> String {
    let note = |text: &str| format!("<xs:annotation><xs:documentation>{text}</xs:documentation></xs:annotation>");
    xsd(&format!(
        "<xs:element name='drawing'><xs:complexType><xs:sequence>
           <xs:element ref='shape' maxOccurs='unbounded'>{}</xs:element>
         </xs:sequence></xs:complexType></xs:element>
         <xs:element name='shape' type='Shape' abstract='true'/>
         <xs:element name='group' type='Group' substitutionGroup='shape'>{}</xs:element>
         <xs:complexType name='Shape'><xs:attribute name='ink' type='Ink' default='red'/></xs:complexType>
         <xs:complexType name='Group'><xs:complexContent><xs:extension base='Shape'><xs:sequence>
           <xs:element name='title' type='xs:string'/><xs:element ref='group' minOccurs='0'/>
         </xs:sequence></xs:extension></xs:complexContent></xs:complexType>
         <xs:simpleType name='Ink'><xs:restriction base='xs:token'><xs:enumeration value='red'>{}</xs:enumeration></xs:restriction></xs:simpleType>",
        note("From back to front."),
        note("<Component><Kind>ABIE</Kind><Definition>Shapes that move <b>together</b>.</Definition></Component>"),
        note("Like a rose.")
    ))
}

#[test]
fn an_entry_has_documentation_inheritance_substitutes_uses_and_counts() {
    let scratch = Scratch::with(&[
        ("s.xsd", &shapes()),
        ("d.xml", "<drawing><group><title/></group><group ink='red'><title/></group></drawing>"),
    ]);
    let text = scratch.run("doc s.xsd --documents d.xml --format md").stdout;
    for expected in [
        "### group\n\nShapes that move together.\n\nKind: ABIE\n",
        "| [shape](#element-shape) | [Shape](#type-shape) | 1..∞ | 2 | From back to front. |",
        "- **Inherits:** extends [Shape](#type-shape)",
        "- **Substitutes:** [group](#element-group)",
        "In the place of [shape](#element-shape), inside [drawing](#element-drawing)",
        "| optional | 1 | `token, enumeration 'red'`<br>The default is `\"red\"`<br>From [Shape](#type-shape) |",
        "| [group](#element-group) | [Group](#type-group) | 0..1 | 0 |",
        "| `red` | Like a rose. |",
        "<drawing>\n  <group>\n    <title/>",
    ] {
        assert!(text.contains(expected), "{expected}\n{text}");
    }
}

#[test]
fn a_dtd_is_documented_by_the_comment_right_before_a_declaration() {
    let dtd = "<!-- Licence -->\n\n<!-- The whole. -->\n<!ELEMENT r (a)> <!-- about r -->\n<!ELEMENT a EMPTY>";
    let text = Scratch::with(&[("s.dtd", dtd)]).run("doc s.dtd --format md").stdout;
    assert!(text.contains("### r\n\nThe whole.\n") && !text.contains("Licence") && !text.contains("about r"), "{text}");
}

#[test]
fn a_search_unfolds_the_diagram_through_substitutes_and_shows_recursion_once() {
    let mut worker = Worker::with(&[("s.xsd", &shapes())]);
    for (words, first) in [("TITLE", "title"), ("move shapes", "group"), ("@ink", "type Ink")] {
        let Reply::Hits(hits) = worker.ask(Query::Search(words.into())) else { panic!() };
        assert_eq!(hits[0].label, first);
    }
    let Reply::Diagram(Diagram { stops, .. }) = worker.ask(Query::Diagram(Some("title".into()), Unfolding::default()))
    else {
        panic!()
    };
    let boxes = Vec::from_iter(stops.iter().map(|stop| (stop.label.as_str(), stop.fold)));
    let open = |label| (label, Fold::Unfolded);
    assert_eq!(
        boxes,
        [open("drawing"), open("shape"), open("group"), ("title", Fold::Leaf), ("group", Fold::Recursive)]
    );
}

#[test]
fn real_schemas_are_documented_alike_from_any_folder() {
    on_each_corpus(&[], |corpus| {
        let schema = main_schema(&corpus);
        let far = Scratch::new().run(&format!("doc {} --format md", schema.display()));
        let near = crate::support::run_in(
            schema.parent().unwrap(),
            ["doc", schema.file_name().unwrap().to_str().unwrap(), "--format", "md"],
            b"",
        );
        assert!(far.status == 0 && far.stdout.contains("#### Children") && far.stdout == near.stdout, "{}", far.stderr);
    });
}
