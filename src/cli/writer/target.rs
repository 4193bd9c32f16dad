//! What an output's path really leads to.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::paths::{folder_of, name_of};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Target {
    /// A regular file or a free name, at the end of any symbolic links.
    File(PathBuf),
    Stream(Stream),
}

/// Something that is written to, and never replaced.
pub enum Stream {
    Stdout,
    Stderr,
    /// A device, a pipe, or another descriptor that the shell has opened.
    Other(PathBuf),
}

/// Such a name is a link to whatever the shell has opened, which may be a file that has more to come.
fn descriptor(path: &Path) -> Option<Stream> {
    let name = name_of(path);
    let number = ["/dev/fd/", "/proc/self/fd/"].iter().find_map(|folder| name.strip_prefix(folder));
    let is_windows_device = cfg!(windows) && ["nul", "con"].iter().any(|device| name.eq_ignore_ascii_case(device));
    match (name.as_str(), number) {
        ("/dev/stdout", _) | (_, Some("1")) => Some(Stream::Stdout),
        ("/dev/stderr", _) | (_, Some("2")) => Some(Stream::Stderr),
        _ => (number.is_some() || is_windows_device).then(|| Stream::Other(path.to_owned())),
    }
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        if path.as_os_str() == "-" {
            return Ok(Self::Stream(Stream::Stdout));
        }
        let mut place = path.to_owned();
        for _ in 0..MOST_LINKS {
            if let Some(stream) = descriptor(&place) {
                return Ok(Self::Stream(stream));
            }
            match place.symlink_metadata() {
                Ok(found) if found.is_symlink() => place = folder_of(&place).join(place.read_link()?),
                Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(Stream::Other(place))),
                _ => return Ok(Self::File(place)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }

    pub fn is_stream(path: &Path) -> bool {
        matches!(Self::of(path), Ok(Self::Stream(_)))
    }
}

impl Stream {
    /// A reader that has seen enough, such as `head`, is no error.
    pub fn write(&self, content: &[u8]) -> io::Result<()> {
        let mut sink: Box<dyn Write> = match self {
            Self::Stdout => Box::new(io::stdout().lock()),
            Self::Stderr => Box::new(io::stderr().lock()),
            Self::Other(path) => Box::new(OpenOptions::new().append(true).open(path)?),
        };
        match sink.write_all(content).and_then(|()| sink.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        }
    }
}
