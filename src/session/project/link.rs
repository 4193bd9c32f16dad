//! Share links: `#VERSION.DATA`, where the data is a project's JSON in zlib and URL-safe base 64.

use std::io::{Read, Write};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use flate2::Compression;
use qrcodegen::{QrCode, QrCodeEcc};
use serde::{Deserialize, Serialize};

use super::{LARGEST, Project, VERSION};
use crate::text::Source;

/// Browsers take far more, but mail and chat programs start to cut links about here.
const LONGEST: usize = 32_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shared {
    /// `None` if it is too long.
    pub link: Option<String>,
    pub length: usize,
    /// Its side in modules, and SVG path data.
    pub qr: Option<(i32, String)>,
    /// The names of what it holds.
    pub files: Vec<String>,
    pub results: Vec<String>,
}

pub fn shared(project: &Project, page: &str) -> Shared {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), Compression::best());
    let packed = packer
        .write_all(&serde_json::to_vec(project).unwrap_or_default())
        .and_then(|()| packer.finish())
        .unwrap_or_default();
    let link = format!("{page}#{VERSION}.{}", BASE64_URL_SAFE_NO_PAD.encode(packed));
    let qr = QrCode::encode_text(&link, QrCodeEcc::Low).ok().map(|code| {
        let modules = (0..code.size())
            .flat_map(|y| (0..code.size()).map(move |x| (x, y)))
            .filter(|&(x, y)| code.get_module(x, y));
        (code.size(), modules.map(|(x, y)| format!("M{x} {y}h1v1h-1z")).collect())
    });
    let names = |names: &mut dyn Iterator<Item = &String>| {
        Vec::from_iter(indexmap::IndexSet::<&String>::from_iter(names).into_iter().cloned())
    };
    let files = names(&mut project.files.iter().map(|file| &file.name));
    let results = names(&mut project.results.iter().map(|file| &file.name));
    Shared { length: link.len(), link: Some(link).filter(|link| link.len() <= LONGEST), qr, files, results }
}

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error("This link is cut off or damaged. Ask for it again, or for a project file.")]
    Damaged,
    #[error("This link is of version {0}, and needs a newer Schemant. Reloading may fetch one.")]
    NewerVersion(u32),
    #[error("This link unpacks to more than the limit of {} MiB, and is not opened.", LARGEST >> 20)]
    TooLarge,
}

/// Takes a whole link, or its fragment.
pub fn from_link(link: &str) -> Result<Project, LinkError> {
    let fragment = link.rsplit('#').next().unwrap_or_default().trim();
    let (version, data) = fragment.split_once('.').ok_or(LinkError::Damaged)?;
    let version: u32 = version.parse().map_err(|_| LinkError::Damaged)?;
    if version > VERSION {
        return Err(LinkError::NewerVersion(version));
    }
    let packed = BASE64_URL_SAFE_NO_PAD.decode(data).map_err(|_| LinkError::Damaged)?;
    let mut json = Vec::new();
    let mut unpacker = flate2::read::ZlibDecoder::new(&packed[..]).take(LARGEST + 1);
    unpacker.read_to_end(&mut json).map_err(|_| LinkError::Damaged)?;
    if json.len() as u64 > LARGEST {
        return Err(LinkError::TooLarge);
    }
    let json = std::str::from_utf8(&json).map_err(|_| LinkError::Damaged)?;
    Project::read(&Source::new("", json)).map_err(|_| LinkError::Damaged)
}
