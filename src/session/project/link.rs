//! Share links: `#VERSION.DATA`, where the data is a project's JSON in zlib and URL-safe base 64.

use std::io::{Read, Write};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use flate2::Compression;
use qrcodegen::{QrCode, QrCodeEcc};

use super::{LARGEST, Project, VERSION};
use crate::session::protocol::Shared;
use crate::text::Source;

/// Browsers take far more, but mail and chat programs start to cut links about here.
const LONGEST: usize = 32_000;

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
    let (files, results) = (
        names(&mut project.files.iter().map(|file| &file.name)),
        names(&mut project.results.iter().map(|file| &file.name)),
    );
    Shared { length: link.len(), link: Some(link).filter(|link| link.len() <= LONGEST), qr, files, results }
}

/// Takes a whole link, or its fragment. The error is for a person to read.
pub fn from_link(link: &str) -> Result<Project, String> {
    const DAMAGED: &str = "This link is cut off or damaged. Ask for it again, or for a project file.";
    let fragment = link.rsplit('#').next().unwrap_or_default().trim();
    let (version, data) = fragment
        .split_once('.')
        .and_then(|(version, data)| Some((version.parse::<u32>().ok()?, data)))
        .ok_or(DAMAGED)?;
    if version > VERSION {
        return Err(format!("This link is of version {version}, and needs a newer Schemant. Reloading may fetch one."));
    }
    let (packed, mut json) = (BASE64_URL_SAFE_NO_PAD.decode(data).map_err(|_| DAMAGED)?, Vec::new());
    flate2::read::ZlibDecoder::new(&packed[..]).take(LARGEST + 1).read_to_end(&mut json).map_err(|_| DAMAGED)?;
    if json.len() as u64 > LARGEST {
        return Err(format!("This link unpacks to more than the limit of {} MiB, and is not opened.", LARGEST >> 20));
    }
    Project::read(&Source::new("", std::str::from_utf8(&json).map_err(|_| DAMAGED)?)).map_err(|_| DAMAGED.to_owned())
}
