//! The namespaces and datatype libraries that a compact file starts with.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Kind, Parsed, Parser};
use crate::notation::naming::Namer;
use crate::notation::relaxng::is_library_uri;
use crate::notation::relaxng::syntax::{ANNOTATIONS, XSD_DATATYPES};
use crate::xml::XML_NAMESPACE;

impl Parser<'_> {
    pub(super) fn declarations(&mut self) -> Parsed<()> {
        loop {
            let start = self.token().start;
            let fault = match self.peek() {
                Kind::Fixed("namespace" | "default") => self.namespace_declaration()?,
                Kind::Fixed("datatypes") => self.library_declaration()?,
                _ => break,
            };
            fault.map_or(Ok(()), |fault| Err(self.source.error(start, fault)))?;
        }
        self.namespaces.entry("xml".to_owned()).or_insert(Some(XML_NAMESPACE.to_owned()));
        self.libraries.entry("xsd".to_owned()).or_insert(XSD_DATATYPES.to_owned());
        let prefixed = self.namespaces.iter().filter(|(prefix, _)| !prefix.is_empty());
        let mut bindings =
            BTreeMap::from_iter(prefixed.filter_map(|(prefix, uri)| Some((prefix.clone(), uri.clone()?))));
        let has_documentation = self.tokens.iter().any(|token| matches!(token.kind, Kind::Documentation(_)));
        if has_documentation && bindings.values().all(|namespace| namespace != ANNOTATIONS) {
            let mut namer = Namer::default();
            self.namespaces.keys().for_each(|prefix| _ = namer.reserve(prefix));
            bindings.insert(namer.pick(&["a"]), ANNOTATIONS.to_owned());
        }
        self.bindings = Arc::new(bindings);
        Ok(())
    }

    /// Returns what is wrong with its meaning, if anything is.
    fn namespace_declaration(&mut self) -> Parsed<Option<&'static str>> {
        let is_default = self.eat("default");
        self.expect("namespace")?;
        let prefix = self.word();
        if prefix.is_none() && !is_default {
            return Err(self.unexpected("a prefix"));
        }
        self.expect("=")?;
        let namespace = if self.eat("inherit") { None } else { Some(self.literal()?) };
        let is_xml = namespace.as_deref() == Some(XML_NAMESPACE);
        let mut prefixes = prefix.iter().cloned().chain(is_default.then(String::new));
        Ok(match prefix.as_deref() {
            Some("xmlns") => Some("'xmlns' cannot be a prefix"),
            Some(prefix) if (prefix == "xml") != is_xml => {
                Some("the prefix 'xml' and XML's namespace belong only to each other")
            }
            _ => prefixes
                .any(|own| self.namespaces.insert(own, namespace.clone()).is_some())
                .then_some("this is declared already"),
        })
    }

    fn library_declaration(&mut self) -> Parsed<Option<&'static str>> {
        self.advance();
        let prefix = self.word().ok_or_else(|| self.unexpected("a prefix"))?;
        self.expect("=")?;
        let library = self.literal()?;
        Ok(match prefix.as_str() {
            "xsd" if library != XSD_DATATYPES => Some("the prefix 'xsd' can stand only for XSD's datatypes"),
            _ if !is_library_uri(&library) => Some("a datatype library must be an absolute URI without a fragment"),
            _ => self.libraries.insert(prefix, library).map(|_| "this is declared already"),
        })
    }

    /// Of a prefix that has just been read, or with the empty one the default. `None` if it is inherited.
    pub(super) fn namespace(&self, prefix: &str) -> Parsed<Option<String>> {
        let known = self.namespaces.get(prefix).cloned().or(prefix.is_empty().then_some(None));
        known.ok_or_else(|| self.error_behind(format!("the prefix '{prefix}' is not declared")))
    }

    /// At the token that was read last.
    pub(super) fn error_behind(&self, message: impl Into<String>) -> crate::text::Diagnostic {
        self.source.error(self.tokens[self.index.saturating_sub(1)].start, message)
    }
}
