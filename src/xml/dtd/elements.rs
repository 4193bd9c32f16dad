//! `<!ELEMENT …>`.

use rustc_hash::FxHashSet;

use super::scanner::{Scanned, Scanner};
use super::{ContentSpec, ElementDeclaration};
use crate::automata::{Compositor, Expr, Occurs};
use crate::text::Span;
use crate::xml::{chars, limits};

impl Scanner<'_> {
    pub(super) fn element_declaration(&mut self, start: Span) -> Scanned<()> {
        let external = self.is_external_markup();
        self.require_space()?;
        let name = self.name("an element name", chars::is_qname)?;
        self.require_space()?;
        let content = self.content_spec()?;
        self.end_declaration()?;
        let span = self.since(start);
        if self.replaceable.remove(&name) {
            self.dtd.elements.shift_remove(&name);
            if let Some(attributes) = self.dtd.attributes.get_mut(&name) {
                attributes.retain(|_, attribute| attribute.external);
            }
        }
        if self.dtd.elements.contains_key(&name) {
            self.violation(span, format!("the element '{name}' is declared twice"));
        } else {
            self.dtd.elements.insert(name, ElementDeclaration { content, span, external });
        }
        Ok(())
    }

    fn content_spec(&mut self) -> Scanned<ContentSpec> {
        let start = self.here();
        let frame = self.frame.id;
        if self.eat("EMPTY") {
            return Ok(ContentSpec::Empty);
        }
        if self.eat("ANY") {
            return Ok(ContentSpec::Any);
        }
        if !self.eat("(") {
            return self.expected("EMPTY, ANY or '('");
        }
        self.skip_space()?;
        if self.eat("#PCDATA") {
            self.mixed(start, frame).map(ContentSpec::Mixed)
        } else {
            self.group(start, frame, 1).map(ContentSpec::Children)
        }
    }

    fn mixed(&mut self, start: Span, frame: usize) -> Scanned<Expr<String>> {
        let mut members = Vec::new();
        let mut names = FxHashSet::default();
        loop {
            self.skip_space()?;
            if self.eat(")") {
                break;
            }
            if !self.eat("|") {
                return self.expected("'|' or ')', since text can be mixed only as (#PCDATA | a | b)*");
            }
            self.skip_space()?;
            let at = self.here();
            let name = self.name("an element name", chars::is_qname)?;
            if names.insert(name.clone()) {
                members.push(Expr { span: Some(self.since(at)), ..Expr::symbol(name) });
            } else {
                self.violation(at, format!("'{name}' is listed twice in this mixed content"));
            }
        }
        self.check_nesting(frame, start, "a group");
        if !self.eat("*") && !members.is_empty() {
            let names: Vec<String> = members.iter().take(3).map(Expr::to_string).collect();
            let more = if members.len() > names.len() { " | …" } else { "" };
            let fixed = format!("(#PCDATA | {}{more})*", names.join(" | "));
            return self.fail(self.here(), format!("mixed content needs a '*' after its ')': write {fixed}"));
        }
        Ok(Expr { occurs: Occurs::STAR, span: Some(self.since(start)), ..Expr::group(Compositor::Choice, members) })
    }

    /// Reads a group whose `(` has been read.
    fn group(&mut self, start: Span, frame: usize, depth: usize) -> Scanned<Expr<String>> {
        if depth > limits::GROUP_DEPTH {
            return self.fail(start, format!("groups are nested deeper than the limit of {}", limits::GROUP_DEPTH));
        }
        let mut members = Vec::new();
        let mut compositor = None;
        loop {
            self.skip_space()?;
            members.push(self.particle(depth)?);
            self.skip_space()?;
            if self.eat(")") {
                break;
            }
            let at = self.here();
            let found = match () {
                () if self.eat(",") => Compositor::Sequence,
                () if self.eat("|") => Compositor::Choice,
                () => return self.expected("',', '|' or ')'"),
            };
            if *compositor.get_or_insert(found) != found {
                return self.fail(at, "one group cannot use both ',' and '|'; add parentheses");
            }
        }
        self.check_nesting(frame, start, "a group");
        Ok(self.with_suffix(Expr::group(compositor.unwrap_or(Compositor::Sequence), members), start))
    }

    fn particle(&mut self, depth: usize) -> Scanned<Expr<String>> {
        let start = self.here();
        let frame = self.frame.id;
        if self.eat("(") {
            return self.group(start, frame, depth + 1);
        }
        if self.rest().starts_with("#PCDATA") {
            return self.fail(start, "#PCDATA must come first in the outermost group, as in (#PCDATA | a | b)*");
        }
        let name = self.name("an element name", chars::is_qname)?;
        Ok(self.with_suffix(Expr::symbol(name), start))
    }

    fn with_suffix(&mut self, particle: Expr<String>, start: Span) -> Expr<String> {
        let suffixes = [("?", Occurs::OPTIONAL), ("*", Occurs::STAR), ("+", Occurs::PLUS)];
        let occurs = suffixes.into_iter().find(|(suffix, _)| self.eat(suffix)).map_or(Occurs::ONCE, |found| found.1);
        Expr { occurs, span: Some(self.since(start)), ..particle }
    }
}
