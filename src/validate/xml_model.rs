//! The instruction `<?xml-model?>`, by which a document names a schema in any notation.

use quick_xml::events::BytesStart;

pub struct XmlModel {
    pub href: String,
    /// Whether it is for a notation that can be read, unlike Schematron.
    pub is_readable: bool,
}

impl XmlModel {
    /// `markup` is any comment or processing instruction.
    pub fn parse(markup: &str) -> Option<Self> {
        let content = markup
            .strip_prefix("<?")?
            .strip_suffix("?>")
            .filter(|content| content.split_ascii_whitespace().next() == Some("xml-model"))?;
        let instruction = BytesStart::from_content(content, "xml-model".len());
        let value = |name: &str| Some(instruction.try_get_attribute(name).ok()??.value.to_string());
        let href = value("href")?;
        let is_read = |language: String| ["relaxng.org", "XMLSchema"].iter().any(|part| language.contains(part));
        let is_readable =
            !href.ends_with(".sch") && !href.ends_with(".nvdl") && value("schematypens").is_none_or(is_read);
        Some(Self { href, is_readable })
    }

    /// Why the document is not validated by it.
    pub fn excuse(&self) -> String {
        match self.is_readable {
            true => {
                format!("the schema '{}' is not checked, since another one that the document names is used", self.href)
            }
            false => format!("the rules in '{}' are not checked; only DTD, XSD and RELAX NG are", self.href),
        }
    }
}
