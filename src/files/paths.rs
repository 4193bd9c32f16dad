//! Paths as text, with `/` between their parts, so that they mean the same in a browser and on disk.

/// Resolves `.` and `..` as far as the text allows.
pub fn normalize(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

pub fn file_name(path: &str) -> &str {
    let path = if is_url(path) { path.split(['?', '#']).next().unwrap_or(path) } else { path };
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}

/// One letter before the colon is a Windows drive.
fn is_url(reference: &str) -> bool {
    reference
        .split_once(':')
        .is_some_and(|(scheme, _)| scheme.len() > 1 && scheme.bytes().all(|b| b.is_ascii_alphanumeric()))
}

/// The path that `reference` names when it is written in the file `base`; `None` for a remote URL.
pub fn resolve(base: &str, reference: &str) -> Option<String> {
    let local = reference.strip_prefix("file://").or(reference.strip_prefix("file:"));
    if local.is_none() && (is_url(reference) || reference.starts_with("//") || reference.starts_with("\\\\")) {
        return None;
    }
    let path = unescape(local.unwrap_or(reference)).replace('\\', "/");
    let folder = if path.starts_with('/') { "" } else { &base[..base.rfind('/').map_or(0, |slash| slash + 1)] };
    Some(normalize(&format!("{folder}{path}")))
}

/// The way to `path` from the folder of the file `base`.
pub fn relative(base: &str, path: &str) -> String {
    let folders = Vec::from_iter(base.split('/').take(base.matches('/').count()));
    let shared = folders.iter().zip(path.split('/')).take_while(|(ours, theirs)| **ours == *theirs).count();
    let climb = if shared == 0 && path.starts_with('/') { 0 } else { folders.len() - shared };
    "../".repeat(climb) + &Vec::from_iter(path.split('/').skip(shared)).join("/")
}

pub fn unescape(reference: &str) -> String {
    percent_encoding::percent_decode_str(reference).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_against_their_file() {
        for (base, reference, path) in [
            ("docs/a.xml", "../dtd/x%20y.dtd", Some("dtd/x y.dtd")),
            ("a.xml", "../x.dtd", Some("../x.dtd")),
            ("/d/a.xml", "sub\\x.dtd", Some("/d/sub/x.dtd")),
            ("d/a.xml", "file:///x.dtd", Some("/x.dtd")),
            ("a.xml", "http://example.org/x.dtd", None),
            ("a.xml", "//example.org/x.dtd", None),
        ] {
            assert_eq!(resolve(base, reference).as_deref(), path);
        }
        assert_eq!(file_name("urn:fontconfig:fonts.dtd"), "fonts.dtd");
        assert_eq!(file_name("https://example.org/x.xsd?v=1"), "x.xsd");
    }
}
