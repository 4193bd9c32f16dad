//! Paths as text, with `/` between their parts, so that they mean the same in a browser and on any system.

/// Splits off what `..` cannot climb out of: `/`, a drive such as `C:/`, or a share such as `//server/share/`.
fn split_root(path: &str) -> (&str, &str) {
    let length = match path.as_bytes() {
        [letter, b':', b'/', ..] if letter.is_ascii_alphabetic() => "C:/".len(),
        [b'/', b'/', first, ..] if *first != b'/' => {
            path.match_indices('/').nth(3).map_or(path.len(), |(at, _)| at + 1)
        }
        [b'/', ..] => 1,
        _ => 0,
    };
    path.split_at(length)
}

pub fn is_absolute(path: &str) -> bool {
    !split_root(path).0.is_empty()
}

/// Resolves `.` and `..` as far as the text allows.
pub fn normalize(path: &str) -> String {
    let (root, rest) = split_root(path);
    let mut parts: Vec<&str> = Vec::new();
    for part in rest.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || (parts.pop_if(|last| *last != "..").is_none() && root.is_empty()) {
            parts.push(part);
        }
    }
    format!("{root}{}", parts.join("/"))
}

/// A path as Windows spells it, perhaps with the prefix `\\?\` that lifts its limit on length.
pub fn from_windows(path: &str) -> String {
    let path = path.replace('\\', "/");
    match path.strip_prefix("//?/") {
        Some(rest) => normalize(&rest.strip_prefix("UNC/").map_or(rest.to_owned(), |share| format!("//{share}"))),
        None => normalize(&path),
    }
}

pub fn file_name(path: &str) -> &str {
    let path = if is_url(path) { path.split(['?', '#']).next().unwrap_or(path) } else { path };
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}

pub fn without_gz(path: &str) -> &str {
    path.strip_suffix(".gz").unwrap_or(path)
}

/// With its last `/`, or empty.
pub fn folder(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

/// One letter before the colon is a Windows drive.
fn is_url(reference: &str) -> bool {
    reference
        .split_once(':')
        .is_some_and(|(scheme, _)| scheme.len() > 1 && scheme.bytes().all(|b| b.is_ascii_alphanumeric()))
}

fn strip_prefix_in_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

/// The path that a reference spells out, or `None` for a URL that is not of a file. RFC 8089 has the forms.
pub fn of_reference(reference: &str) -> Option<String> {
    let Some(url) = strip_prefix_in_any_case(reference, "file:") else {
        return (!is_url(reference)).then(|| unescape(reference).replace('\\', "/"));
    };
    let url = unescape(url).replace('\\', "/");
    let on_this_host = ["//localhost/", "///"].iter().find_map(|host| strip_prefix_in_any_case(&url, host));
    let is_drive = |path: &&str| is_absolute(path) && !path.starts_with('/');
    let drive = Some(url.trim_start_matches('/')).filter(is_drive).or(on_this_host.filter(is_drive));
    Some(match on_this_host {
        _ if let Some(drive) = drive => drive.to_owned(),
        Some(share) if share.starts_with('/') => format!("//{}", share.trim_start_matches('/')),
        Some(path) => format!("/{path}"),
        None => url,
    })
}

/// The path that `reference` names when it is written in the file `base`. It is `None` for what lies on another
/// computer than `base` does, since even to look there would use the network.
pub fn resolve(base: &str, reference: &str) -> Option<String> {
    let path = of_reference(reference)?;
    let home = split_root(base).0;
    match split_root(&path) {
        ("", _) => Some(normalize(&format!("{}{path}", folder(base)))),
        ("/", rest) if !home.is_empty() => Some(normalize(&format!("{home}{rest}"))),
        (share, _) if share.starts_with("//") && !share.eq_ignore_ascii_case(home) => None,
        _ => Some(normalize(&path)),
    }
}

/// The innermost folder that holds all these files, as [`folder`] spells it.
pub fn common_folder<'a>(paths: impl IntoIterator<Item = &'a str>) -> &'a str {
    let shared = |mut common: &'a str, other: &'a str| {
        while !other.starts_with(common) {
            common = folder(&common[..common.len() - 1]);
        }
        common
    };
    paths.into_iter().map(folder).reduce(shared).unwrap_or_default()
}

/// The way to `path` from the folder of the file `base`.
pub fn relative(base: &str, path: &str) -> String {
    if split_root(base).0 != split_root(path).0 {
        return path.to_owned();
    }
    let common = common_folder([base, path]).len();
    "../".repeat(base[common..].matches('/').count()) + &path[common..]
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
            ("/d/a.xml", "../../x.dtd", Some("/x.dtd")),
            ("d/a.xml", "file:///x.dtd", Some("/x.dtd")),
            ("d/a.xml", "FILE://LocalHost/x.dtd", Some("/x.dtd")),
            ("d/a.xml", "file:/x.dtd", Some("/x.dtd")),
            ("d/a.xml", "file:x.dtd", Some("d/x.dtd")),
            ("a.xml", "http://example.org/x.dtd", None),
            ("a.xml", "//example.org/x.dtd", None),
        ] {
            assert_eq!(resolve(base, reference).as_deref(), path, "{reference}");
        }
        assert_eq!(file_name("urn:fontconfig:fonts.dtd"), "fonts.dtd");
        assert_eq!(file_name("https://example.org/x.xsd?v=1"), "x.xsd");
    }

    #[test]
    fn windows_drives_and_shares_are_roots() {
        for (base, reference, path) in [
            ("d/a.xml", "C:/x/a.dtd", Some("C:/x/a.dtd")),
            ("d/a.xml", r"C:\x\..\..\a.dtd", Some("C:/a.dtd")),
            ("d/a.xml", "file:///C:/x/a.dtd", Some("C:/x/a.dtd")),
            ("d/a.xml", "file://localhost/c:/x/a.dtd", Some("c:/x/a.dtd")),
            ("D:/d/a.xml", "/x/a.dtd", Some("D:/x/a.dtd")),
            ("//server/share/d/a.xml", "../../a.dtd", Some("//server/share/a.dtd")),
            ("//server/share/d/a.xml", "file://server/share/a.dtd", Some("//server/share/a.dtd")),
            ("//server/share/d/a.xml", r"\\other\share\a.dtd", None),
            ("a.xml", "file:////server/share/a.dtd", None),
            ("a.xml", "%2F%5Cserver/share/a.dtd", None),
        ] {
            assert_eq!(resolve(base, reference).as_deref(), path, "{reference}");
        }
        for (given, name) in [
            (r"\\server\share\a.xsd", "//server/share/a.xsd"),
            (r"\\?\C:\x\a.xsd", "C:/x/a.xsd"),
            (r"\\?\UNC\server\share\a.xsd", "//server/share/a.xsd"),
            (r".\x\a.xsd", "x/a.xsd"),
        ] {
            assert_eq!(from_windows(given), name);
        }
        assert_eq!(relative("C:/x/main/a.xsd", "C:/x/mainly/b.xsd"), "../mainly/b.xsd");
        assert_eq!(relative("C:/x/a.xsd", "D:/x/b.xsd"), "D:/x/b.xsd");
    }
}
