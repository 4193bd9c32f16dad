//! The compact syntax.

use std::collections::BTreeSet;

use super::syntax::{ANNOTATIONS, KEYWORDS};
use super::{Grammar, Leaf, NameClass, Pattern};
use crate::automata::{Compositor, Node, Occurs};
use crate::notation::lines::{Lines, WIDTH};
use crate::notation::naming::Prefixes;
use crate::schema::{Builtin, Namespaces, Schema};
use crate::xml::{Name, XML_NAMESPACE};

/// Elements and attributes.
const MOST_ON_A_LINE: usize = 2;

struct Printer<'a> {
    default_namespace: &'a str,
    prefixes: Prefixes<'a>,
    prefixed: BTreeSet<String>,
    out: Lines,
}

pub fn print(schema: &Schema, grammar: &Grammar) -> Lines {
    let prefixes = Prefixes::new(schema, &[("a", ANNOTATIONS)]);
    let mut printer =
        Printer { default_namespace: &schema.namespace, prefixes, prefixed: BTreeSet::new(), out: Lines::default() };
    printer.block("start = ", &grammar.start, true, "");
    for define in &grammar.defines {
        printer.out.gap();
        printer.out.subject = define.subject;
        printer.documentation(define.documentation.as_deref());
        printer.block(&format!("{} = ", identifier(&define.name)), &define.pattern, true, "");
    }
    let mut out = Lines::default();
    if !schema.namespace.is_empty() {
        out.line(&format!("default namespace = {}", literal(&schema.namespace)));
    }
    for namespace in printer.prefixed.iter().filter(|namespace| *namespace != XML_NAMESPACE) {
        out.line(&format!("namespace {} = {}", printer.prefixes.of(namespace), literal(namespace)));
    }
    out.gap();
    out.append(printer.out);
    out
}

pub fn identifier(name: &str) -> String {
    if KEYWORDS.contains(&name) { format!("\\{name}") } else { name.to_owned() }
}

/// Escapes are replaced before quotes are matched, so a quote needs a literal of the other kind.
pub fn literal(text: &str) -> String {
    let escaped = text.replace("\\x", "\\x{5C}x").replace('\n', "\\x{A}").replace('\r', "\\x{D}");
    format!("\"{}\"", escaped.replace('"', "\" ~ '\"' ~ \""))
}

fn fill(words: impl Iterator<Item = String>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => line.extend([" ", &word]),
            _ => lines.push(word),
        }
    }
    lines
}

impl Printer<'_> {
    fn documentation(&mut self, text: Option<&str>) {
        let words = text.into_iter().flat_map(str::split_whitespace).map(|word| word.replace("\\x", "\\ x"));
        for line in fill(words, WIDTH.saturating_sub(3 + 2 * self.out.depth)) {
            self.out.line(&format!("## {line}"));
        }
    }

    /// Writes a pattern on one line if it is simple enough, and otherwise a member to a line.
    /// A `bare` pattern needs no parentheses of its own.
    fn block(&mut self, before: &str, pattern: &Pattern, bare: bool, after: &str) {
        let outer = self.out.subject;
        if let Node::Symbol(Leaf::Element(_, _, Some(subject))) = pattern.node {
            self.out.subject = Some(subject);
        }
        if let Node::Symbol(leaf) = &pattern.node
            && let Some(text) = documentation_of(leaf)
        {
            if !before.is_empty() {
                self.out.line(before.trim_end());
                self.out.depth += 1;
                self.block("", pattern, bare, after);
                self.out.depth -= 1;
                return;
            }
            self.documentation(Some(text));
        }
        let line = format!("{before}{}{after}", self.inline(pattern, bare));
        let is_simple = match &pattern.node {
            Node::Symbol(Leaf::Attribute(_, value, _)) => declarations(value) == 0,
            _ => declarations(pattern) <= MOST_ON_A_LINE,
        };
        let fits = is_simple && self.out.depth * 2 + line.chars().count() <= WIDTH;
        let enclosure = match &pattern.node {
            _ if fits => None,
            Node::Symbol(leaf) => self.enclosure(leaf).map(|(head, inner)| (format!("{head} {{"), inner, "}")),
            Node::Group(..) if bare && pattern.occurs == Occurs::ONCE => Some((String::new(), pattern, "")),
            Node::Group(..) => Some(("(".to_owned(), pattern, ")")),
        };
        match enclosure {
            None => self.out.line(&line),
            Some((open, inner, close)) => {
                self.out.line(format!("{before}{open}").trim_end());
                self.out.depth += 1;
                match &inner.node {
                    Node::Group(compositor, members)
                        if !members.is_empty() && (close != "}" || inner.occurs == Occurs::ONCE) =>
                    {
                        self.members(*compositor, members);
                    }
                    _ => self.block("", inner, true, ""),
                }
                self.out.depth -= 1;
                if !close.is_empty() {
                    self.out.line(&format!("{close}{}{after}", pattern.occurs));
                }
            }
        }
        self.out.subject = outer;
    }

    fn members(&mut self, compositor: Compositor, members: &[Pattern]) {
        let separator = |index: usize| if index + 1 < members.len() { compositor.separator().trim_end() } else { "" };
        let is_word = |member: &Pattern| {
            matches!(member.node, Node::Symbol(Leaf::Reference(_) | Leaf::Value(.., None) | Leaf::Text))
        };
        if compositor == Compositor::Choice && members.iter().all(is_word) {
            let words: Vec<String> =
                members.iter().enumerate().map(|(i, m)| self.inline(m, false) + separator(i)).collect();
            fill(words.into_iter(), WIDTH.saturating_sub(self.out.depth * 2))
                .iter()
                .for_each(|line| self.out.line(line));
        } else {
            members.iter().enumerate().for_each(|(index, member)| self.block("", member, false, separator(index)));
        }
    }

    fn inline(&mut self, pattern: &Pattern, bare: bool) -> String {
        let body = match &pattern.node {
            Node::Group(Compositor::Choice, members) if members.is_empty() => "notAllowed".to_owned(),
            Node::Group(_, members) if members.is_empty() => "empty".to_owned(),
            Node::Group(compositor, members) => {
                let joined = members
                    .iter()
                    .map(|member| self.inline(member, false))
                    .collect::<Vec<_>>()
                    .join(compositor.separator());
                if bare && pattern.occurs == Occurs::ONCE { joined } else { format!("({joined})") }
            }
            Node::Symbol(leaf) => self.leaf(leaf),
        };
        format!("{body}{}", pattern.occurs)
    }

    fn leaf(&mut self, leaf: &Leaf) -> String {
        if let Some((head, inner)) = self.enclosure(leaf) {
            return format!("{head} {{ {} }}", self.inline(inner, true));
        }
        match leaf {
            Leaf::Reference(name) => identifier(name),
            Leaf::Data(builtin, parameters) if parameters.is_empty() => format!("xsd:{}", builtin.name()),
            Leaf::Data(builtin, parameters) => {
                let settings: String =
                    parameters.iter().map(|(name, value)| format!("{name} = {} ", literal(value))).collect();
                format!("xsd:{} {{ {settings}}}", builtin.name())
            }
            Leaf::Value(Builtin::Token, text, _) => literal(text),
            Leaf::Value(builtin, text, _) => format!("xsd:{} {}", builtin.name(), literal(text)),
            _ => "text".to_owned(),
        }
    }

    /// For a leaf written with braces, what stands before and inside them.
    fn enclosure<'p>(&mut self, leaf: &'p Leaf) -> Option<(String, &'p Pattern)> {
        match leaf {
            Leaf::Element(class, inner, _) => {
                Some((format!("element {}", self.class(class, self.default_namespace)), inner))
            }
            Leaf::Attribute(class, inner, notes) => {
                let default = notes
                    .default
                    .as_ref()
                    .map(|text| format!("[ {} = {} ] ", self.prefixed(ANNOTATIONS, "defaultValue"), literal(text)));
                Some((format!("{}attribute {}", default.unwrap_or_default(), self.class(class, "")), inner))
            }
            Leaf::Mixed(inner) => Some(("mixed".to_owned(), inner)),
            Leaf::List(inner) => Some(("list".to_owned(), inner)),
            _ => None,
        }
    }

    fn prefixed(&mut self, namespace: &str, local: &str) -> String {
        self.prefixed.insert(namespace.to_owned());
        format!("{}:{local}", self.prefixes.of(namespace))
    }

    fn name(&mut self, name: &Name, implied: &str) -> String {
        if name.namespace == implied { name.local.clone() } else { self.prefixed(&name.namespace, &name.local) }
    }

    fn class(&mut self, class: &NameClass, implied: &str) -> String {
        let except = |whole: String, parts: Vec<String>| {
            if parts.is_empty() { whole } else { format!("({whole} - ({}))", parts.join(" | ")) }
        };
        match class {
            NameClass::Name(name) => self.name(name, implied),
            NameClass::Any(Namespaces::Except(excluded), names) => {
                let mut parts: Vec<String> = excluded.iter().map(|namespace| self.prefixed(namespace, "*")).collect();
                parts.extend(names.iter().map(|name| self.name(name, implied)));
                except("*".to_owned(), parts)
            }
            NameClass::Any(Namespaces::Only(listed), names) => {
                let classes = listed.iter().map(|namespace| {
                    let parts = names
                        .iter()
                        .filter(|name| name.namespace == *namespace)
                        .map(|name| self.name(name, implied))
                        .collect();
                    except(self.prefixed(namespace, "*"), parts)
                });
                classes.collect::<Vec<_>>().join(" | ")
            }
        }
    }
}

fn documentation_of(leaf: &Leaf) -> Option<&str> {
    match leaf {
        Leaf::Attribute(.., notes) => notes.documentation.as_deref(),
        Leaf::Value(.., documentation) => documentation.as_deref(),
        _ => None,
    }
}

/// How many elements and attributes a pattern declares.
fn declarations(pattern: &Pattern) -> usize {
    let inside = |leaf: &&Leaf| match leaf {
        // Documentation needs lines of its own.
        _ if documentation_of(leaf).is_some() => MOST_ON_A_LINE + 1,
        Leaf::Element(_, inner, _) | Leaf::Attribute(_, inner, _) => 1 + declarations(inner),
        Leaf::Mixed(inner) | Leaf::List(inner) => declarations(inner),
        _ => 0,
    };
    pattern.symbols().iter().map(inside).sum()
}
