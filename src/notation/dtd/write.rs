//! Writes a schema that has literal names, each with one declaration.

use crate::automata::{Compositor, Token};
use crate::notation::lines::{Lines, WIDTH};
use crate::notation::markup::escape;
use crate::notation::{Loss, Written};
use crate::schema::{Attribute, Builtin, Content, ElementId, Entity, Schema, Term, TypeId};
use crate::xml::dtd::Notation;

pub fn write(schema: &Schema, file_name: &str) -> Written {
    let mut out = Lines::default();
    let mut losses = Vec::new();
    for id in schema.element_ids().filter(|&id| !schema[id].is_abstract) {
        write_element(schema, id, &mut out, &mut losses);
    }
    out.subject = None;
    out.gap();
    for (name, location) in &schema.notations {
        out.line(&format!("<!NOTATION {name} {}>", external_id(location)));
    }
    write_entities(schema, &mut out);
    let mut file = out.into_file(file_name.to_owned());
    file.text.truncate(file.text.trim_end().len() + 1);
    Written { files: vec![file], losses }
}

fn write_element(schema: &Schema, id: ElementId, out: &mut Lines, losses: &mut Vec<Loss>) {
    let element = &schema[id];
    let attributes = schema.attributes_of(element.type_id);
    // Declarations of one line stand together; anything longer gets room around it.
    let spaced =
        !attributes.is_empty() || element.documentation.is_some() || schema.model_of(element.type_id).is_some();
    if spaced {
        out.gap();
    }
    out.subject = Some(id);
    if let Some(documentation) = &element.documentation {
        out.comment(documentation);
    }
    let text = Content::Text(TypeId::STRING);
    let Spelling { text: spec, is_widened } =
        spell(schema, schema[element.type_id].complex().map_or(&text, |complex| &complex.content));
    if is_widened {
        let message = format!("<{}>: a DTD cannot say this count or free order, so it allows more", element.name);
        losses.push(Loss { message, span: element.span });
    }
    let declaration = format!("<!ELEMENT {} {spec}>", element.name).replace(" |", "\0|");
    let words: Vec<String> = declaration.split(' ').map(|word| word.replace('\0', " ")).collect();
    out.wrapped(words.iter().map(String::as_str));
    for attribute in attributes {
        attribute.documentation.iter().for_each(|text| out.comment(&format!("{}: {text}", attribute.name)));
    }
    write_attributes(schema, &element.name.local, attributes, out);
    if !attributes.is_empty() || element.documentation.is_some() {
        out.gap();
    }
}

/// What follows the name in an `<!ELEMENT>` declaration.
pub fn content_spec(schema: &Schema, content: &Content) -> String {
    spell(schema, content).text
}

struct Spelling {
    text: String,
    /// Whether it allows more than the content does.
    is_widened: bool,
}

fn spell(schema: &Schema, content: &Content) -> Spelling {
    let exact = |text: &str| Spelling { text: text.to_owned(), is_widened: false };
    let (model, mixed) = match content {
        Content::Empty => return exact("EMPTY"),
        Content::Text(_) => return exact("(#PCDATA)"),
        Content::Children { model, mixed } => (model, *mixed),
    };
    if model.has_wildcard() {
        return exact("ANY");
    }
    let names = model.map(&mut |term| match term {
        Term::Element(id) => schema[*id].name.local.as_str(),
        Term::Any(_) => "",
    });
    let distinct: indexmap::IndexSet<&str> = names.symbols().into_iter().copied().collect();
    if distinct.is_empty() {
        return exact("(#PCDATA)");
    }
    if mixed {
        return exact(&format!("(#PCDATA | {})*", Vec::from_iter(distinct).join(" | ")));
    }
    // A model that needs no lowering keeps its shape, so that a patch changes only what it must.
    let needs_lowering = |token: &Token<_>| {
        matches!(token, Token::Separator(Compositor::All))
            || matches!(token, Token::Occurs(occurs) if occurs.is_counted())
    };
    let mut has_void = false;
    names.visit(&mut |particle| has_void |= particle.is_empty());
    if has_void || names.tokens().iter().any(needs_lowering) {
        let lowered = names.lowered();
        return Spelling { text: lowered.expr.parenthesized(), is_widened: lowered.is_widened };
    }
    exact(&names.parenthesized())
}

fn write_attributes(schema: &Schema, element: &str, attributes: &[Attribute], out: &mut Lines) {
    const WIDEST_ALIGNED: usize = 28;
    let rows: Vec<[String; 3]> = attributes
        .iter()
        .map(|a| [a.name.local.clone(), attribute_type(schema, a.type_id), attribute_default(a)])
        .collect();
    match rows.as_slice() {
        [] => return,
        [row] if element.len() + row.join(" ").len() + "<!ATTLIST  >".len() <= WIDTH => {
            return out.line(&format!("<!ATTLIST {element} {}>", row.join(" ")));
        }
        _ => out.line(&format!("<!ATTLIST {element}")),
    }
    let [name_width, type_width] = [0, 1].map(|column| {
        rows.iter().map(|row| row[column].chars().count()).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0)
    });
    out.depth += 1;
    for (index, [name, kind, default]) in rows.iter().enumerate() {
        let name = format!("{name:name_width$}");
        let kind = format!("{kind:type_width$}");
        let default = format!("{default}{}", if index + 1 == rows.len() { ">" } else { "" });
        let kind = kind.split_inclusive("| ").map(|piece| if piece.ends_with("| ") { piece.trim_end() } else { piece });
        out.wrapped([name.as_str()].into_iter().chain(kind).chain([default.as_str()]));
    }
    out.depth -= 1;
}

pub fn attribute_type(schema: &Schema, id: TypeId) -> String {
    let values: Vec<&str> = schema.enumeration_of(id).iter().map(|value| value.text.as_str()).collect();
    match schema.unrestricted(id).0.builtin() {
        Some(Builtin::Notation) if !values.is_empty() => format!("NOTATION ({})", values.join(" | ")),
        Some(Builtin::NmToken) if !values.is_empty() => format!("({})", values.join(" | ")),
        Some(builtin) if builtin.is_in_dtd() => builtin.name().to_owned(),
        _ => "CDATA".to_owned(),
    }
}

pub fn attribute_default(attribute: &Attribute) -> String {
    match &attribute.value {
        Some(value) if value.fixed => format!("#FIXED \"{}\"", escape(&value.literal.text)),
        _ if attribute.required => "#REQUIRED".to_owned(),
        Some(value) => format!("\"{}\"", escape(&value.literal.text)),
        None => "#IMPLIED".to_owned(),
    }
}

fn write_entities(schema: &Schema, out: &mut Lines) {
    let mut undefined = Vec::new();
    for (name, entity) in &schema.entities {
        match entity {
            Entity::Internal(text) => out.line(&format!("<!ENTITY {name} \"{}\">", entity_value(text))),
            Entity::External { location, notation } => {
                let unparsed = notation.as_ref().map(|notation| format!(" NDATA {notation}")).unwrap_or_default();
                out.line(&format!("<!ENTITY {name} {}{unparsed}>", external_id(location)));
            }
            Entity::Undefined => undefined.push(name),
        }
    }
    if !undefined.is_empty() {
        out.gap();
        out.comment("The documents use these entities but do not define them. Each expands to its own name until you give it its real text.");
        undefined.iter().for_each(|name| out.line(&format!("<!ENTITY {name} \"&amp;{name};\">")));
    }
}

/// A literal whose replacement text is `text`.
fn entity_value(text: &str) -> String {
    let mut literal = String::new();
    for (at, c) in text.char_indices() {
        let starts_entity =
            || text[at + 1..].split_once(';').is_some_and(|(name, _)| crate::xml::chars::is_ncname(name));
        match c {
            '&' if starts_entity() => literal.push(c),
            '&' | '%' | '"' | '\t' | '\n' | '\r' => literal += &format!("&#{};", c as u32),
            _ if !c.is_ascii() && !c.is_alphanumeric() => literal += &format!("&#x{:X};", c as u32),
            _ => literal.push(c),
        }
    }
    literal
}

fn external_id(location: &Notation) -> String {
    let quoted = |text: &String| if text.contains('"') { format!(" '{text}'") } else { format!(" \"{text}\"") };
    let keyword = if location.public.is_some() { "PUBLIC" } else { "SYSTEM" };
    keyword.to_owned() + &location.public.iter().chain(&location.system).map(quoted).collect::<String>()
}
