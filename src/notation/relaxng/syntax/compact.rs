//! Prints the tree in the compact syntax.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::{ANNOTATIONS, Child, Tag, XSD_DATATYPES};
use crate::notation::lines::WIDTH;
use crate::notation::naming::Namer;
use crate::notation::relaxng::compact::{identifier, literal};
use crate::xml::{Name, XML_NAMESPACE, chars};

/// What a tag inherits. A namespace of `None` comes from whatever includes the file.
#[derive(Clone, Copy)]
struct Context<'t> {
    namespace: Option<&'t str>,
    library: &'t str,
    is_of_attribute: bool,
}

/// Where a text can stand without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    /// Under a repetition.
    Primary,
    /// Beside an operator.
    Particle,
    Alone,
}

struct Printed(String, Level);

struct Printer<'t> {
    default: Option<&'t str>,
    /// The file's own prefixes, by namespace.
    preferred: BTreeMap<&'t str, &'t str>,
    namer: Namer,
    prefixes: IndexMap<Option<String>, String>,
    libraries: IndexMap<String, String>,
}

fn indented(text: &str) -> String {
    Vec::from_iter(text.lines().map(|line| if line.is_empty() { String::new() } else { format!("  {line}") }))
        .join("\n")
}

/// On one line if that is short.
fn enclosed(open: &str, inside: &str, close: &str) -> String {
    let space = if open.ends_with('(') { "" } else { " " };
    match inside.contains('\n') || open.len() + inside.len() > WIDTH * 3 / 4 {
        _ if inside.is_empty() => format!("{open} {close}"),
        true => format!("{open}\n{}\n{close}", indented(inside)),
        false => format!("{open}{space}{inside}{space}{close}"),
    }
}

fn marked_lines(mark: &str, text: &str) -> String {
    let line = |line: &str| {
        format!("{}\n", format!("{mark} {}", line.replace("\\x", "\\x{5C}x").replace('\r', "\\x{D}")).trim_end())
    };
    text.split('\n').map(line).collect()
}

fn comment(child: &Child) -> Option<String> {
    let Child::Comment(text) = child else { return None };
    Some(marked_lines("#", text.trim()))
}

impl Printed {
    fn at(self, level: Level) -> String {
        if self.1 <= level { self.0 } else { enclosed("(", &self.0, ")") }
    }
}

fn joined(mut members: Vec<Printed>, operator: &str) -> Printed {
    if members.len() == 1 {
        return members.remove(0);
    }
    let texts = Vec::from_iter(members.into_iter().map(|member| member.at(Level::Particle)));
    let line = texts.join(&format!("{operator} "));
    let fits = !line.contains('\n') && line.len() <= WIDTH * 3 / 4;
    Printed(if fits { line } else { texts.join(&format!("{operator}\n")) }, Level::Alone)
}

pub fn print(root: &Tag) -> String {
    let mut printer = Printer {
        default: root.get("ns"),
        preferred: BTreeMap::new(),
        namer: Namer::default(),
        prefixes: IndexMap::new(),
        libraries: IndexMap::new(),
    };
    root.visit(&mut |tag| {
        tag.bindings.iter().for_each(|(prefix, uri)| _ = printer.preferred.entry(uri).or_insert(prefix))
    });
    let heading =
        String::from_iter(root.children[..root.heading()].iter().filter_map(comment).map(|lines| lines + "\n"));
    let mut root = root.clone();
    root.children.drain(..root.heading());
    let context = Context { namespace: None, library: "", is_of_attribute: false };
    let is_bare_grammar = root.kind() == "grammar" && root.attributes.iter().all(|(name, _)| name.namespace.is_empty());
    let body = if is_bare_grammar {
        printer.components(&root.children, context.within(&root))
    } else {
        printer.tag(&root, context).0
    };
    let uri = |namespace: Option<&str>| namespace.map_or("inherit".to_owned(), literal);
    let mut declarations = Vec::from_iter(printer.default.map(|own| format!("default namespace = {}\n", literal(own))));
    declarations
        .extend(printer.prefixes.iter().map(|(own, prefix)| format!("namespace {prefix} = {}\n", uri(own.as_deref()))));
    declarations
        .extend(printer.libraries.iter().map(|(own, prefix)| format!("datatypes {prefix} = {}\n", literal(own))));
    format!("{heading}{}{}{body}\n", declarations.concat(), if declarations.is_empty() { "" } else { "\n" })
}

/// A tag for a file with this default namespace and these prefixes. Also returns the declarations that the file lacks.
pub fn print_part(tag: &Tag, default: &str, declared: &BTreeMap<String, String>) -> (String, Vec<String>) {
    let mut printer = Printer {
        default: Some(default),
        preferred: tag.bindings.iter().map(|(prefix, uri)| (uri.as_str(), prefix.as_str())).collect(),
        namer: Namer::default(),
        prefixes: declared.iter().map(|(prefix, uri)| (Some(uri.clone()), prefix.clone())).collect(),
        libraries: IndexMap::new(),
    };
    declared.keys().for_each(|prefix| _ = printer.namer.reserve(prefix));
    let known = printer.prefixes.len();
    let text = printer.tag(tag, Context { namespace: Some(default), library: "", is_of_attribute: false }).0;
    let new = printer.prefixes.iter().skip(known);
    let declarations =
        new.map(|(uri, prefix)| format!("namespace {prefix} = {}", literal(uri.as_deref().unwrap_or_default())));
    (text, declarations.collect())
}

impl<'t> Context<'t> {
    fn within(self, tag: &'t Tag) -> Self {
        Self {
            namespace: tag.get("ns").or(self.namespace),
            library: tag.get("datatypeLibrary").unwrap_or(self.library),
            ..self
        }
    }
}

impl Printer<'_> {
    fn prefix(&mut self, namespace: Option<&str>) -> String {
        if namespace == Some(XML_NAMESPACE) {
            return "xml".to_owned();
        }
        let usual = match namespace {
            None => "inherited",
            Some("") => "local",
            Some(namespace) => self.preferred.get(namespace).copied().unwrap_or("ns"),
        };
        self.prefixes.entry(namespace.map(str::to_owned)).or_insert_with(|| self.namer.pick(&[usual])).clone()
    }

    /// `written` may have a prefix, which `tag` binds.
    fn name(&mut self, tag: &Tag, written: &str, context: Context<'_>) -> String {
        let (namespace, local) = match written.split_once(':') {
            Some((prefix, local)) => (tag.bindings.get(prefix).map(String::as_str), local),
            None => (context.namespace, written),
        };
        let implied = if context.is_of_attribute { Some("") } else { self.default };
        if namespace == implied { local.to_owned() } else { format!("{}:{local}", self.prefix(namespace)) }
    }

    fn foreign_name(&mut self, name: &Name) -> String {
        if name.namespace.is_empty() {
            identifier(&name.local)
        } else {
            format!("{}:{}", self.prefix(Some(&name.namespace)), name.local)
        }
    }

    fn bracketed<'c>(
        &mut self,
        open: &str,
        attributes: impl Iterator<Item = &'c (Name, String)>,
        children: impl Iterator<Item = &'c Child>,
    ) -> String {
        let mut parts =
            Vec::from_iter(attributes.map(|(name, value)| format!("{} = {}", self.foreign_name(name), literal(value))));
        for child in children {
            parts.extend(match child {
                Child::Tag(tag) => Some(self.annotation(tag)),
                Child::Text(text) => Some(literal(text)),
                Child::Comment(_) => comment(child),
            });
        }
        let line = parts.join(" ");
        enclosed(open, &if line.len() <= WIDTH / 2 && !line.contains('\n') { line } else { parts.join("\n") }, "]")
    }

    fn annotation(&mut self, tag: &Tag) -> String {
        let open = format!("{} [", self.foreign_name(&tag.name));
        self.bracketed(&open, tag.attributes.iter(), tag.children.iter())
    }

    /// What comes before a tag's own text: the annotations among `children`, and those that are its attributes.
    fn lead(&mut self, tag: &Tag, children: &[Child]) -> String {
        let is_plain_documentation = |child: &&Child| {
            child.tag().is_some_and(|own| {
                own.name.is(ANNOTATIONS, "documentation")
                    && own.attributes.is_empty()
                    && own.children.iter().all(|part| matches!(part, Child::Text(_)))
            })
        };
        let annotations = Vec::from_iter(children.iter().filter(|child| child.tag().is_some()));
        let count = annotations.iter().copied().take_while(is_plain_documentation).count();
        let documentation =
            annotations[..count].iter().filter_map(|child| child.tag()).map(|own| marked_lines("##", &own.text()));
        let mut lead = Vec::from_iter(documentation).join("\n");
        let attributes = Vec::from_iter(
            tag.attributes.iter().filter(|(name, _)| !name.namespace.is_empty() && !name.is(XML_NAMESPACE, "base")),
        );
        if !attributes.is_empty() || count < annotations.len() {
            let brackets = self.bracketed("[", attributes.into_iter(), annotations[count..].iter().copied());
            lead += &format!("{brackets}{}", if brackets.len() > WIDTH / 3 { "\n" } else { " " });
        }
        lead
    }

    fn components(&mut self, children: &[Child], context: Context<'_>) -> String {
        let mut texts = Vec::new();
        for child in children {
            texts.extend(match child {
                Child::Tag(tag) if tag.is_structure() => Some(self.tag(tag, context).0),
                Child::Tag(tag) => Some(self.annotation(tag)),
                _ => comment(child).map(|lines| lines.trim_end().to_owned()),
            });
        }
        texts.join("\n\n")
    }

    /// Each child of RELAX NG's own, with the comments before it and the annotations after it.
    fn members(&mut self, tag: &Tag, context: Context<'_>, has_names_first: bool) -> Vec<Printed> {
        let mut members: Vec<Printed> = Vec::new();
        let mut comments = String::new();
        let mut index = 0;
        while let Some(child) = tag.children.get(index) {
            index += 1;
            let Some(own) = child.tag().filter(|own| own.is_structure()) else {
                comments.extend(comment(child));
                continue;
            };
            let after = &tag.children[index..];
            let after = &after[..after.iter().take_while(|child| !child.is_structure()).count()];
            let is_of_attribute =
                if has_names_first { members.is_empty() && tag.kind() == "attribute" } else { context.is_of_attribute };
            let Printed(mut text, mut level) = self.tag(own, Context { is_of_attribute, ..context });
            if own.holds_text() && !own.has_annotations() {
                // These cannot hold annotations, so theirs follow them.
                text = self.lead(own, after) + &text;
            } else {
                for annotation in after.iter().filter_map(Child::tag).filter(|_| own.kind() != "param") {
                    text = format!("{} >> {}", Printed(text, level).at(Level::Particle), self.annotation(annotation));
                    level = Level::Particle;
                }
            }
            members.push(Printed(std::mem::take(&mut comments) + &text, level));
        }
        members.last_mut().into_iter().for_each(|last| last.0.insert_str(0, &comments));
        members
    }

    fn tag(&mut self, tag: &Tag, outer: Context<'_>) -> Printed {
        let context = outer.within(tag);
        let is_container = matches!(tag.kind(), "grammar" | "div" | "include");
        let leading =
            if is_container { 0 } else { tag.children.iter().take_while(|child| !child.is_structure()).count() };
        let has_members = is_container || tag.children.iter().any(Child::is_structure);
        let comments = String::from_iter(tag.children.iter().filter(|_| !has_members).filter_map(comment));
        let lead = self.lead(tag, &tag.children[..leading]);
        let body = self.body(tag, context);
        match body {
            Printed(text, level) if lead.is_empty() || tag.kind() == "data" => Printed(comments + &lead + &text, level),
            _ => Printed(comments + &lead + &body.at(Level::Primary), Level::Primary),
        }
    }

    fn body(&mut self, tag: &Tag, context: Context<'_>) -> Printed {
        let kind = tag.kind();
        let primary = |text: String| Printed(text, Level::Primary);
        let name = || identifier(tag.get("name").unwrap_or_default());
        let has_names_first = matches!(kind, "element" | "attribute") && tag.get("name").is_none();
        let is_container = matches!(kind, "grammar" | "div" | "include");
        let mut members = if is_container { Vec::new() } else { self.members(tag, context, has_names_first) };
        match kind {
            "element" | "attribute" => {
                let is_of_attribute = kind == "attribute";
                let namespace = if is_of_attribute { tag.get("ns").or(Some("")) } else { context.namespace };
                let names = match tag.get("name") {
                    Some(written) => self.name(tag, written, Context { namespace, is_of_attribute, ..context }),
                    None => members.remove(0).0,
                };
                let content = if members.is_empty() { "text".to_owned() } else { joined(members, ",").0 };
                primary(enclosed(&format!("{kind} {names} {{"), &content, "}"))
            }
            "list" | "mixed" => primary(enclosed(&format!("{kind} {{"), &joined(members, ",").0, "}")),
            "group" => joined(members, ","),
            "choice" | "except" => joined(members, " |"),
            "interleave" => joined(members, " &"),
            "optional" | "zeroOrMore" | "oneOrMore" => {
                let sign = if kind == "optional" {
                    '?'
                } else if kind == "zeroOrMore" {
                    '*'
                } else {
                    '+'
                };
                Printed(format!("{}{sign}", joined(members, ",").at(Level::Primary)), Level::Particle)
            }
            "ref" => primary(name()),
            "parentRef" => primary(format!("parent {}", name())),
            "name" => primary(self.name(tag, chars::trim(&tag.text()), context)),
            "param" => primary(format!("{} = {}", tag.get("name").unwrap_or_default(), literal(&tag.text()))),
            "value" => primary(self.value(tag, context)),
            "data" | "anyName" | "nsName" => {
                let except = members.pop_if(|_| tag.members().last().is_some_and(|last| last.kind() == "except"));
                let parameters = Vec::from_iter(members.into_iter().map(|member| member.0)).join(" ");
                let whole = match kind {
                    "anyName" => "*".to_owned(),
                    "nsName" => format!("{}:*", self.prefix(context.namespace)),
                    _ if parameters.is_empty() => self.datatype(tag, context),
                    _ => enclosed(&format!("{} {{", self.datatype(tag, context)), &parameters, "}"),
                };
                match except {
                    Some(except) => Printed(format!("{whole} - {}", except.at(Level::Primary)), Level::Alone),
                    None => primary(whole),
                }
            }
            "define" | "start" => {
                let sign = match tag.get("combine") {
                    Some("choice") => "|=",
                    Some(_) => "&=",
                    None => "=",
                };
                let head = format!("{} {sign}", if kind == "start" { kind.to_owned() } else { name() });
                let pattern = joined(members, ",").0;
                let is_short = !pattern.contains('\n') && head.len() + pattern.len() < WIDTH;
                primary(if is_short { format!("{head} {pattern}") } else { format!("{head}\n{}", indented(&pattern)) })
            }
            "grammar" | "div" | "include" | "externalRef" => {
                let head =
                    if tag.get("href").is_some() { self.reference_to_file(tag, context) } else { kind.to_owned() };
                let has_body = is_container && (kind != "include" || !tag.children.is_empty());
                let body = if has_body {
                    format!(" {{\n{}\n}}", indented(&self.components(&tag.children, context)))
                } else {
                    String::new()
                };
                primary(head + &body)
            }
            _ => primary(kind.to_owned()),
        }
    }

    fn reference_to_file(&mut self, tag: &Tag, context: Context<'_>) -> String {
        let inherit = if context.namespace == self.default {
            String::new()
        } else {
            format!(" inherit = {}", self.prefix(context.namespace))
        };
        format!("{} {}{inherit}", tag.kind().trim_end_matches("Ref"), literal(tag.get("href").unwrap_or_default()))
    }

    fn datatype(&mut self, tag: &Tag, context: Context<'_>) -> String {
        let name = tag.get("type").unwrap_or_default();
        match context.library {
            "" => name.to_owned(),
            XSD_DATATYPES => format!("xsd:{name}"),
            other => {
                let number = self.libraries.len() + 1;
                format!("{}:{name}", self.libraries.entry(other.to_owned()).or_insert_with(|| format!("types{number}")))
            }
        }
    }

    fn value(&mut self, tag: &Tag, context: Context<'_>) -> String {
        match tag.get("type") {
            None => literal(&tag.text()),
            Some("QName" | "NOTATION") => {
                let name = self.name(tag, chars::trim(&tag.text()), Context { is_of_attribute: false, ..context });
                format!("{} {}", self.datatype(tag, context), literal(&name))
            }
            Some(_) => format!("{} {}", self.datatype(tag, context), literal(&tag.text())),
        }
    }
}
