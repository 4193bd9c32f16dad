//! RELAX NG's own test suites.

use roxmltree::{Document, Node, ParsingOptions};
use schemant::{Format, Schema, Verdict};

use crate::support::outside_data;

type Files = Vec<(String, String)>;

fn escaped(text: &str) -> String {
    text.chars()
        .map(|c| if "<>&\"\t\n\r".contains(c) { format!("&#{};", u32::from(c)) } else { c.to_string() })
        .collect()
}

/// With the namespace declarations that it inherits.
fn serialized(node: Node<'_, '_>) -> String {
    if !node.is_element() {
        return if node.is_text() { escaped(node.text().unwrap()) } else { "<!---->".to_owned() };
    }
    let spelt = |namespace: Option<&str>, local: &str, may_be_default: bool| {
        let binding =
            node.namespaces().find(|own| Some(own.uri()) == namespace && (may_be_default || own.name().is_some()));
        let prefix =
            if namespace == Some(roxmltree::NS_XML_URI) { Some("xml") } else { binding.and_then(|own| own.name()) };
        prefix.map_or(local.to_owned(), |prefix| format!("{prefix}:{local}"))
    };
    let name = spelt(node.tag_name().namespace(), node.tag_name().name(), true);
    let bindings = node
        .namespaces()
        .map(|own| (own.name().map_or("xmlns".to_owned(), |prefix| format!("xmlns:{prefix}")), own.uri()));
    let attributes = node.attributes().map(|own| (spelt(own.namespace(), own.name(), false), own.value()));
    let attributes =
        String::from_iter(bindings.chain(attributes).map(|(name, value)| format!(" {name}=\"{}\"", escaped(value))));
    format!("<{name}{attributes}>{}</{name}>", String::from_iter(node.children().map(serialized)))
}

fn content(holder: Node<'_, '_>) -> String {
    holder.first_element_child().map_or_else(|| holder.children().filter_map(|own| own.text()).collect(), serialized)
}

fn resources(holder: Node<'_, '_>, folder: &str) -> Files {
    let of_child = |child: Node<'_, '_>| {
        let path = format!("{folder}{}", child.attribute("name").unwrap_or_default());
        match child.tag_name().name() {
            "resource" => vec![(path, content(child))],
            "dir" => resources(child, &format!("{path}/")),
            _ => Vec::new(),
        }
    };
    holder.children().flat_map(of_child).collect()
}

/// Whether the suite calls the schema in `holder` correct, its text, and what loading it gives.
fn load(holder: Node<'_, '_>, name: &str) -> (bool, String, Result<Schema, String>) {
    let schema =
        holder.children().find(|child| child.has_tag_name("correct") || child.has_tag_name("incorrect")).unwrap();
    let files = resources(holder, "").into_iter().chain([(name.to_owned(), content(schema))]);
    (schema.has_tag_name("correct"), content(schema), Schema::load(name, files).map_err(|errors| errors[0].to_string()))
}

fn in_other_syntax(schema: &Schema, format: Format) -> Result<Schema, String> {
    let name = format!("other.{}", format.extension());
    let files = schema.convert(format, &name).files;
    Schema::load(&name, files.iter().map(|file| (&file.name, file.text.clone())))
        .map_err(|errors| format!("{}\n{}", errors[0], files[0].text))
}

fn each_case(suite: &str, mut test: impl FnMut(Node<'_, '_>, &mut dyn FnMut(bool, String))) {
    let Some(path) = outside_data(&format!("relaxng/suite/{suite}.xml")) else { return };
    // The parser of these tests cannot expand an entity that holds a tag.
    let text = std::fs::read_to_string(path).unwrap().replace("&dii;", "<\u{E14}\u{E35}/>");
    let document =
        Document::parse_with_options(&text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() }).unwrap();
    let mut judged = 0;
    let mut wrong = Vec::new();
    for case in document.descendants().filter(|node| node.has_tag_name("testCase")) {
        test(case, &mut |is_right, account| {
            judged += 1;
            wrong.extend(
                (!is_right).then(|| format!("line {}: {account}", document.text_pos_at(case.range().start).row)),
            );
        });
    }
    println!("{suite}: {} of {judged} are right\n{}", judged - wrong.len(), wrong.join("\n"));
    assert!(judged > 50 && wrong.len() * 100 <= judged, "{} are wrong", wrong.len());
}

#[test]
fn the_specifications_schemas_and_instances_are_judged_rightly_in_both_syntaxes() {
    each_case("spectest", |case, judge| {
        let (is_correct, text, loaded) = load(case, "main.rng");
        judge(is_correct == loaded.is_ok(), format!("{:?} {text}", loaded.as_ref().err()));
        let Ok(schema) = loaded else { return };
        let compact = in_other_syntax(&schema, Format::Rnc).unwrap();
        let back = in_other_syntax(&compact, Format::Rng).unwrap();
        for instance in case.children().filter(|child| child.has_tag_name("valid") || child.has_tag_name("invalid")) {
            let document = content(instance);
            let verdicts = [&schema, &compact, &back].map(|own| own.validate("d.xml", document.as_bytes()).verdict);
            assert_eq!(verdicts, [verdicts[0]; 3], "{text}\n{document}");
            judge((verdicts[0] == Verdict::Valid) == instance.has_tag_name("valid"), format!("{text}\n{document}"));
        }
    });
}

/// The suite is about syntax, and some of its correct texts are no grammars. Those must fail as their XML twins do.
#[test]
fn compact_texts_are_read_as_their_xml_twins_are() {
    each_case("compacttest", |case, judge| {
        let side = |name: &str| case.children().find(|child| child.has_tag_name(name));
        let (is_correct, text, compact) = load(side("compact").unwrap(), "main.rnc");
        let meaning = |loaded: &Result<Schema, String>| match loaded {
            Ok(schema) => schema.convert(Format::Xsd, "s.xsd").files[0]
                .text
                .split(['\n', ' '])
                .filter(|word| word.contains("name="))
                .collect(),
            // One twin lacks the module that it includes, and neither has a start.
            Err(message) if message.contains("was not supplied") || message.contains("has no start") => {
                "incomplete".to_owned()
            }
            Err(message) => message.split_once(": ").unwrap().1.to_owned(),
        };
        let twin = side("xml").map(|xml| load(xml, "main.rng").2);
        let is_right = twin.as_ref().map_or(is_correct == compact.is_ok(), |twin| meaning(twin) == meaning(&compact));
        judge(is_right, format!("{:?} {:?} {text}", compact.as_ref().err(), twin.map(Result::err)));
        if let Ok(schema) = compact {
            in_other_syntax(&in_other_syntax(&schema, Format::Rng).unwrap(), Format::Rnc).unwrap();
        }
    });
}
