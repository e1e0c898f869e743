//! What an engine can put in its folder, and what somebody can put in an archive.

use std::ffi::OsStr;
use std::fs::Permissions;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown, symlink};
use std::os::unix::net::UnixListener;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nix::sys::stat::Mode;
use nix::unistd::{geteuid, mkfifo};
use tar::EntryType::{self, Char, Directory, Fifo, GNULongName, Link, Regular, Symlink};
use tempfile::TempDir;

use super::walk::{MOST_ENTRIES, MOST_LEVELS};
use super::*;

const SECRET: &str = "not the game's to see";

/// A state root with a game's folder, and beside that a folder `outside` with a file `secret`.
struct Root {
    save: SaveFolder,
    outside: PathBuf,
    _folder: TempDir,
}

impl Root {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let save = SaveFolder::new(folder.path(), &"g".parse().unwrap());
        save.create(Owner(None)).unwrap();
        let outside = folder.path().join("outside");
        fs::create_dir(&outside).unwrap();
        fs::write(outside.join("secret"), SECRET).unwrap();
        Self {
            save,
            outside,
            _folder: folder,
        }
    }

    fn at(&self, name: impl AsRef<Path>) -> PathBuf {
        self.save.path().join(name)
    }

    fn pack(&self) -> io::Result<Vec<u8>> {
        let mut archive = Vec::new();
        self.save.pack(limits(), &mut archive).map(|()| archive)
    }

    fn restore(&self, archive: &[u8]) {
        self.save
            .swap(self.save.stage(&mut &*archive).unwrap())
            .unwrap();
        self.save.clear_staging().unwrap();
    }

    fn assert_outside_is_untouched(&self) {
        assert_eq!(self.outside.read_dir().unwrap().count(), 1);
        let secret = fs::read_to_string(self.outside.join("secret"));
        assert_eq!(secret.unwrap(), SECRET);
    }
}

fn limits() -> Limits {
    Limits {
        bytes: 8 << 20,
        deadline: tokio::time::Instant::now() + Duration::from_secs(600),
    }
}

fn holds_secret(archive: &[u8]) -> bool {
    String::from_utf8_lossy(archive).contains(SECRET)
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Each entry's path, mode, owner and content, and for all but links its time.
fn describe(path: &Path) -> Vec<String> {
    let found = fs::symlink_metadata(path).unwrap();
    let (mode, user, group) = (found.mode(), found.uid(), found.gid());
    let content = match fs::read_link(path) {
        Ok(target) => format!("{target:?}"),
        Err(_) => format!("{} {:?}", found.mtime(), fs::read(path).ok()),
    };
    let mut lines = vec![format!("{path:?} {mode:o} {user}:{group} {content}")];
    if found.is_dir() {
        let entries = path.read_dir().unwrap();
        lines.extend(entries.flat_map(|entry| describe(&entry.unwrap().path())));
    }
    lines.sort();
    lines
}

#[test]
fn a_save_comes_back_with_its_names_links_modes_owners_and_times() {
    let root = Root::new();
    let long = "n".repeat(255);
    let deepest = root.at(&long).join("d/".repeat(MOST_LEVELS - 1));
    fs::create_dir_all(&deepest).unwrap();
    fs::write(deepest.join("turn"), "7").unwrap();
    // macOS has no names that are not UTF-8.
    let odd: &[u8] = if cfg!(target_os = "linux") {
        b"\xff\xfe"
    } else {
        b"odd"
    };
    for name in [
        odd,
        &odd.repeat(60),
        b"line\nbreak",
        b"-",
        &[b'x'; 98],
        &[b'x'; 99],
    ] {
        fs::write(root.at(OsStr::from_bytes(name)), name).unwrap();
    }
    symlink(root.outside.join("secret"), root.at("to-file")).unwrap();
    symlink("../outside", root.at("to-folder")).unwrap();
    symlink(format!("a//./{long}/"), root.at("dangling")).unwrap();
    fs::create_dir(root.at("empty")).unwrap();
    File::open(root.at("-"))
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    if geteuid().is_root() {
        for name in [".", "-", "empty", "to-file"] {
            lchown(root.at(name), Some(70_001), Some(3_000_000)).unwrap();
        }
    }
    set_mode(&root.at("-"), 0o404);
    set_mode(&root.at("empty"), 0o1751);
    set_mode(&root.at(&long), 0o555);
    let (before, outside) = (describe(root.save.path()), describe(&root.outside));

    let archive = root.pack().unwrap();
    fs::write(root.at("later"), "").unwrap();
    root.restore(&archive);

    assert_eq!(describe(root.save.path()), before);
    assert_eq!(describe(&root.outside), outside);
    assert!(!holds_secret(&archive));
    root.save.remove().unwrap();
    root.assert_outside_is_untouched();
}

#[test]
fn special_files_and_setuid_are_left_out_holes_stay_and_hard_links_become_copies() {
    let root = Root::new();
    mkfifo(&root.at("pipe"), Mode::S_IRWXU).unwrap();
    let _socket = UnixListener::bind(root.at("socket")).unwrap();
    fs::write(root.at("program"), "").unwrap();
    set_mode(&root.at("program"), 0o6755);
    File::create(root.at("sparse"))
        .unwrap()
        .set_len(4 << 20)
        .unwrap();
    fs::hard_link(root.outside.join("secret"), root.at("shared")).unwrap();

    root.restore(&root.pack().unwrap());

    assert!(!root.at("pipe").exists() && !root.at("socket").exists());
    assert_eq!(
        root.at("program").metadata().unwrap().mode() & 0o7777,
        0o755
    );
    let sparse = root.at("sparse").metadata().unwrap();
    assert_eq!((sparse.len(), sparse.blocks()), (4 << 20, 0));
    fs::write(root.at("shared"), "changed").unwrap();
    root.assert_outside_is_untouched();
}

#[test]
fn links_that_are_swapped_in_during_a_copy_are_never_followed() {
    let root = Root::new();
    fs::write(root.at("file"), "").unwrap();
    fs::create_dir(root.at("folder")).unwrap();
    symlink(root.outside.join("secret"), root.at("to-file")).unwrap();
    symlink(&root.outside, root.at("to-folder")).unwrap();
    let is_over = AtomicBool::new(false);
    let (mut caught, mut has_leaked) = (0, false);

    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                for name in ["file", "folder"] {
                    let (real, link) = (root.at(name), root.at(format!("to-{name}")));
                    renameat_with(CWD, real, CWD, link, RenameFlags::EXCHANGE).unwrap();
                }
            }
        });
        // A copy fails when a swap has fallen between its look at an entry and its opening.
        let deadline = std::time::Instant::now() + Duration::from_secs(60);
        while caught < 20 && !has_leaked && std::time::Instant::now() < deadline {
            let mut archive = Vec::new();
            caught += u32::from(root.save.pack(limits(), &mut archive).is_err());
            has_leaked = holds_secret(&archive);
        }
        is_over.store(true, Ordering::Relaxed);
    });

    assert!(!has_leaked && caught > 0);
}

#[test]
fn a_save_past_a_limit_is_refused_with_that_limit_and_can_still_be_removed() {
    let root = Root::new();
    let refusal = || root.save.measure(limits()).err().unwrap().to_string();
    File::create(root.at("huge"))
        .unwrap()
        .set_len(1 << 40)
        .unwrap();
    assert!(refusal().contains("SNAPSHOT_MAX_SIZE"));
    fs::remove_file(root.at("huge")).unwrap();

    // Links are the cheapest entries to make, and a file may have only so many.
    for number in 0..=MOST_ENTRIES {
        let (first, path) = (number - number % 1000, root.at(number.to_string()));
        match number == first {
            true => fs::write(path, "").unwrap(),
            false => fs::hard_link(root.at(first.to_string()), path).unwrap(),
        }
    }
    assert!(refusal().contains("100000 entries"));
    root.save.remove().unwrap();

    root.save.create(Owner(None)).unwrap();
    let mut folder = File::open(root.save.path()).unwrap();
    for _ in 0..25_000 {
        rustix::fs::mkdirat(&folder, "d", rustix::fs::Mode::RWXU).unwrap();
        folder = open_folder(&folder, "d").unwrap();
    }
    drop(folder);
    assert!(refusal().contains("32 levels"));
    root.save.remove().unwrap();
    assert!(!root.save.path().exists() && !root.save.staging.exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_manager_that_is_not_root_names_what_it_cannot_read_and_keeps_what_it_cannot_give_away() {
    // This is for this thread alone, and does nothing for a user other than root.
    nix::unistd::setfsuid(70_001.into());
    let root = Root::new();
    fs::write(root.at("locked"), "").unwrap();
    set_mode(&root.at("locked"), 0o000);
    let message = root.pack().unwrap_err().to_string();
    assert!(
        message.contains("denied") && message.contains("./locked"),
        "{message}"
    );
    fs::create_dir_all(root.at("closed/inner")).unwrap();
    set_mode(&root.at("closed"), 0o000);

    root.restore(&archive_of(&[(Regular, "./of-root", "")]));

    let owner = |path: &Path| path.metadata().unwrap().uid();
    assert_eq!(owner(&root.at("of-root")), owner(&root.outside));
    assert!(!root.save.staging.exists());
}

/// The game's folder and these entries, each with its path and its link's target. All belong to root.
fn archive_of(entries: &[(EntryType, &str, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for &(kind, path, target) in [(Directory, "./", "")].iter().chain(entries) {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(kind);
        header.set_size(if kind == GNULongName { 1 << 40 } else { 0 });
        header.set_mode(0o755);
        header.set_uid(0);
        header.set_gid(0);
        header.set_cksum();
        builder.append(&header, io::empty()).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn an_archive_that_would_leave_the_folder_is_refused() {
    let root = Root::new();
    let (outside, absolute) = ("../../../outside", root.outside.join("new"));
    let secret = "../../../outside/secret";
    let too_deep: Vec<_> = (1..=MOST_LEVELS + 1)
        .map(|level| format!(".{}", "/d".repeat(level)))
        .collect();
    let too_deep: Vec<_> = too_deep
        .iter()
        .map(|path| (Directory, path.as_str(), ""))
        .collect();
    let archives: [&[_]; 11] = [
        &[(Regular, "./../../../outside/new", "")],
        &[(Regular, absolute.to_str().unwrap(), "")],
        &[(Directory, "./..", "")],
        &[(Symlink, "./link", outside), (Regular, "./link/new", "")],
        &[(Symlink, "./link", outside), (Directory, "./link", "")],
        &[(Symlink, "./link", secret), (Regular, "./link", "")],
        &[(Link, "./hard", secret)],
        &[(Char, "./device", "")],
        &[(Fifo, "./pipe", "")],
        &[(GNULongName, "././@LongLink", "")],
        &too_deep,
    ];

    for entries in archives {
        let staged = root.save.stage(&mut &archive_of(entries)[..]);
        assert!(
            matches!(staged, Err(UnpackError::Archive(_))),
            "{entries:?}"
        );
        root.assert_outside_is_untouched();
    }
    assert!(
        root.save
            .stage(&mut &archive_of(&too_deep[..MOST_LEVELS])[..])
            .is_ok()
    );
}
