//! A file's new content while it waits, and the way back once it is in place.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::paths::folder_of;

pub enum Draft {
    /// A finished file beside its place, to be renamed. That is atomic.
    Beside(PathBuf, TempPath),
    /// To be written into the old file, where a new one would lose its owner or its other hard links, or cannot be made.
    Within(PathBuf, Vec<u8>),
}

pub enum Undo {
    Remove(PathBuf),
    Restore(Draft),
    Unwanted,
}

fn beside<T>(place: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".schemant-").make_in(folder_of(place), make)
}

/// Says whether `new` can now take the old file's place without anyone noticing but by its content.
#[cfg(unix)]
fn inherit_owner(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
    old.nlink() == 1 && (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn inherit_owner(_: &File, _: &Metadata) -> bool {
    true
}

/// The file is cut to its length only afterwards, so the space for writing the old content back is never given up.
fn overwrite(place: &Path, content: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(place)?;
    file.write_all(content)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}

impl Draft {
    /// What `is_precious` reaches the disk before the old file goes, which is too slow for thousands of samples.
    pub fn new(place: PathBuf, content: &[u8], is_precious: bool) -> io::Result<Self> {
        let old = place.metadata().ok();
        if let Some(old) = &old {
            // A rename asks only the folder for permission, and an administrator may open anything.
            if old.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            OpenOptions::new().write(true).open(&place)?;
        }
        let mut new = match (beside(&place, |path| File::create_new(path)), &old) {
            (Ok(new), None) => new,
            (Ok(new), Some(old)) if inherit_owner(new.as_file(), old) => {
                new.as_file().set_permissions(old.permissions())?;
                new
            }
            (Err(error), _) if old.is_none() || error.kind() != io::ErrorKind::PermissionDenied => return Err(error),
            _ => return Ok(Self::Within(place, content.to_vec())),
        };
        new.as_file_mut().write_all(content)?;
        if is_precious {
            new.as_file().sync_all()?;
        }
        Ok(Self::Beside(place, new.into_temp_path()))
    }

    /// If this fails, the old file is as it was.
    pub fn put_in_place(self, may_be_undone: bool) -> io::Result<Undo> {
        match self {
            Self::Beside(place, new) => {
                let undo = match place.exists() {
                    _ if !may_be_undone => Undo::Unwanted,
                    true => Undo::Restore(Self::Beside(place.clone(), spare_of(&place)?)),
                    false => Undo::Remove(place.clone()),
                };
                new.persist(&place).map_err(|failure| failure.error)?;
                Ok(undo)
            }
            Self::Within(place, content) => {
                let old = fs::read(&place)?;
                overwrite(&place, &content).inspect_err(|_| _ = overwrite(&place, &old))?;
                Ok(Undo::Restore(Self::Within(place, old)))
            }
        }
    }
}

/// A second name for the file, or a copy where the file system has no hard links.
fn spare_of(place: &Path) -> io::Result<TempPath> {
    let link_or_copy = |spare: &Path| match fs::hard_link(place, spare) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => fs::copy(place, spare).map(drop),
        linked => linked,
    };
    beside(place, link_or_copy).map(NamedTempFile::into_temp_path)
}

impl Undo {
    pub fn run(self) -> io::Result<()> {
        match self {
            Self::Remove(place) => fs::remove_file(place),
            Self::Restore(old) => old.put_in_place(false).map(drop),
            Self::Unwanted => Ok(()),
        }
    }
}
