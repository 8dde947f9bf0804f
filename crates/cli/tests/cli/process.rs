//! Help, completions, pipes, full disks and signals.

use crate::support::{Folder, assert_mentions};

#[test]
fn every_command_has_examples_in_its_help() {
    let folder = Folder::new();
    let [help, _] = folder.run("--help", 0);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"solve"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let parts = ["Examples:", &format!("zolotarev {command}"), "--json", "--threads"];
        assert_mentions(&folder.run(&format!("{command} --help"), 0)[0], &parts);
    }
}

#[test]
fn completions_know_flags_methods_and_examples() {
    let [script, _] = Folder::new().run("completions bash", 0);
    assert_mentions(&script, &["--keep-best", "bicgstab", "smith-hutton"]);
}

#[test]
fn closed_pipes_change_neither_the_status_nor_the_files() {
    let folder = Folder::new();
    let closed = || std::io::pipe().unwrap().1;
    let cases = [
        ("solve plate.toml --out u.npy -v", 0),
        ("solve plate.toml --max-iter 0 --json", 1),
        ("solve missing.toml", 2),
        ("completions zsh", 0),
    ];
    for (arguments, expected) in cases {
        let status = folder.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(status.code(), Some(expected), "{arguments}");
    }
    assert_eq!(folder.names(), ["plate.toml", "u.npy"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_leaves_the_old_solution() {
    let folder = Folder::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = folder.command("solve plate.toml").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["cannot write", "os error 28"]);

    folder.write("u.csv", "old");
    folder
        .refuses("solve plate.toml --history /dev/full --out u.csv", &["/dev/full", "os error 28"]);
    assert_eq!(folder.read("u.csv"), "old");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_iteration_and_keeps_the_best_iterate_on_request() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder.write("p.toml", &crate::support::PLATE.replace("24", "100").replace("16", "100"));
    let diagonal: Vec<_> = (0..50).map(|k| (k, k, -1.0 - k as f64)).collect();
    folder.save_matrix("A.mtx", 50, &diagonal);
    folder.write("b.txt", &"1\n".repeat(50));
    for solve in [
        "solve p.toml --method fgmres --precond none --restart 1",
        "lyapunov A.mtx b.txt --shifts -0.001",
    ] {
        let flags = "--max-iter 100000 --out u.npy --keep-best --json -vvv";
        let mut command = folder.command(&format!("{solve} {flags}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The log fills its pipe, so the iteration cannot end before the signal has come.
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.contains("iteration=2")));
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        log.for_each(drop);

        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal_hook::consts::SIGINT));
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["status"], "stopped");
        assert_eq!(folder.names(), ["A.mtx", "b.txt", "p.toml", "plate.toml", "u.npy"]);
        std::fs::remove_file(folder.path("u.npy")).unwrap();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_cap_on_memory_a_large_problem_ends_with_a_message() {
    use std::process::Command;

    let folder = Folder::new();
    let varying = crate::support::PLATE.replace("diffusion = 1", r#"diffusion = "1 + x*y""#);
    // Refused by the reader, by assembly, by the solver, and by the allocator where no estimate foresees it.
    for (cells, flags, cause) in [
        ("90000", "", "a grid of"),
        ("3000", "", "does not fit"),
        ("2000", "", "needs about"),
        ("2000", "--method adi", "out of memory"),
    ] {
        folder.write("p.toml", &varying.replace("24", cells).replace("16", cells));
        let script =
            format!("ulimit -v 550000; exec \"$0\" solve p.toml --threads 1 --out u.npy {flags}");
        let output = (Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_zolotarev")]))
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{output:?}");
        assert_mentions(&String::from_utf8_lossy(&output.stderr), &[cause]);
    }
    assert_eq!(folder.names(), ["p.toml", "plate.toml"]);
}
