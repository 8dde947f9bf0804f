//! The streams, signals and permissions that a shell hands over.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::{Folder, PLATE, assert_mentions};

const NOBODY: u32 = 65534;

/// A shell that runs `script` in `folder`, with the binary as `$0`.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-ec", script, env!("CARGO_BIN_EXE_zolotarev")]).current_dir(folder.path(""));
    shell
}

#[track_caller]
fn succeeds(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn an_output_that_is_already_open_loses_nothing() {
    let folder = Folder::new();
    for (outputs, has_report) in [
        ("/dev/stdout >> log", true),
        ("log >> log", true),
        ("/dev/stdout | cat >> log", true),
        ("/dev/stderr 2>> log", false),
        ("/dev/fd/3 3>> log", false),
    ] {
        folder.write("log", "old\n");
        succeeds(&mut shell(
            &folder,
            &format!("\"$0\" solve plate.toml --json --history {outputs}"),
        ));
        let log = folder.read("log");
        assert!(log.starts_with("old\niteration,relative_residual\n"), "{outputs}: {log}");
        assert_eq!(log.contains("converged"), has_report, "{outputs}");
    }
    succeeds(&mut shell(&folder, "\"$0\" solve plate.toml --json --history /dev/stdout > log"));
    assert_mentions(&folder.read("log"), &["iteration,relative_residual\n", "\n{"]);
}

#[test]
fn a_reader_that_leaves_a_named_pipe_does_not_change_the_status() {
    let folder = Folder::new();
    folder.write("p.toml", &PLATE.replace("24", "200").replace("16", "200"));
    let script = "mkfifo u.csv; head -c 1 u.csv > first & \"$0\" solve p.toml --out u.csv";
    succeeds(&mut shell(&folder, script));
}

#[test]
fn ignored_signals_stay_ignored() {
    let folder = Folder::new();
    // Opening the pipe waits until the binary has dealt with its signals and wants its input.
    let script = "mkfifo p.toml; trap '' INT TERM; \"$0\" solve p.toml --out u.npy &
        exec 3> p.toml; kill -INT $!; kill -TERM $!; cat plate.toml >&3; exec 3>&-; wait $!";
    succeeds(&mut shell(&folder, script));
    assert!(folder.path("u.npy").exists());
}

#[test]
fn a_writable_file_is_written_in_any_folder_and_keeps_its_owner() {
    let folder = Folder::new();
    let allow = |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode));
    let owner = || fs::metadata(folder.path("out/u.csv")).map(|u| (u.uid(), u.gid())).unwrap();
    // Nothing is forbidden to root, so root runs a copy of the binary as another user.
    succeeds(&mut shell(&folder, "cp \"$0\" zolotarev; mkdir out; : > out/u.csv; chmod a+rx . *"));
    let solve = || {
        let mut command = shell(&folder, "./zolotarev solve plate.toml --out out/u.csv");
        if owner().0 == 0 {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    };
    let before = owner();
    allow("out/u.csv", 0o666).unwrap();
    for mode in [0o555, 0o1777, 0o777] {
        folder.write("out/u.csv", "old");
        allow("out", mode).unwrap();
        succeeds(&mut solve());
        assert_eq!((folder.load::<f64>("out/u.csv").shape(), owner()), (&[17, 25][..], before));
        assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 1);
    }
    allow("out/u.csv", 0o444).unwrap();
    assert_eq!(solve().output().unwrap().status.code(), Some(2));

    if before.0 == 0 {
        chown(folder.path("out/u.csv"), Some(NOBODY), Some(NOBODY)).unwrap();
        folder.run("solve plate.toml --out out/u.csv", 0);
        assert_eq!(owner(), (NOBODY, NOBODY));
    }
}
