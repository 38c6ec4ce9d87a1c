//! Bad data ends with status 1, bad usage with 2, and neither costs a file.

use std::fs;

use crate::shell::Shell;

const GOOD: (&str, &str) = ("good.csv", "x,y\n1,2\n");

#[test]
fn bad_rows_are_named_in_either_file() {
    for (text, cause) in [
        ("x,y\n1,2\n\n3,inf\n", "bad.csv: row 1 (line 4): column `y`: `inf` is not finite"),
        ("x,y\n-Infinity,2\n", "bad.csv: row 0 (line 2): column `x`: `-Infinity` is not finite"),
        ("x,y\n1,2\n3\n", "bad.csv: row 1 (line 3): the row is short"),
        ("POINT (1 2)\nPOINT Z (1 2)\n", "bad.csv: row 1 (line 2): "),
    ] {
        let shell = Shell::with(&[GOOD, ("bad.csv", text)]);
        shell.refuses("count bad.csv good.csv", cause);
        shell.refuses("count good.csv bad.csv", cause);
    }
}

#[test]
fn files_that_do_not_fit_together_are_refused() {
    let shell = Shell::with(&[GOOD, ("space.csv", "x,y,z\n1,2,3\n")]);
    shell.refuses("count space.csv good.csv", "good.csv: row 0 (line 2): the dimensions differ");
    shell.prints("count space.csv good.csv --planar", "query,count 0,1");
    shell.refuses("count good.csv @demo/rays.csv", "2D points cannot be searched with rays");
    shell.refuses("count @demo/rays.csv good.csv", "rays can be queries but not data");
    shell.refuses("sum good.csv good.csv", "no column `weight`");
    shell.write("kilos.csv", "x,weight\n1,12 kg\n");
    shell.refuses("build kilos.csv -o index", "`--for count,report` needs no weights");
    shell.refuses("count absent.csv good.csv", "cannot read absent.csv");
    shell.refuses("count . good.csv", ".: the folder holds no Parquet files");
    shell.refuses("count good.csv good.csv -o absent/out.csv", "cannot write absent/out.csv");
}

#[test]
fn bad_usage_ends_with_status_2() {
    let shell = Shell::with(&[GOOD]);
    for arguments in [
        "",
        "count good.csv",
        "count - -",
        "count good.csv good.csv --threads 0",
        "count good.csv good.csv --space lots",
        "count good.csv good.csv --columns east",
        "shoot good.csv good.csv --max-t nan",
        "count good.csv good.csv -o ./good.csv",
        "build good.csv -o good.csv",
        "build good.csv -o index --for nothing",
    ] {
        shell.run(arguments, 2);
    }
    assert_eq!(shell.read("good.csv"), GOOD.1.as_bytes());
}

#[test]
fn a_late_error_leaves_the_old_output_whole() {
    let queries = format!("x,y\n{}oops,1\n", "1,2\n".repeat(9000));
    let shell = Shell::with(&[GOOD, ("q.csv", &queries), ("out.csv", "old")]);
    shell.refuses("count good.csv q.csv -o out.csv", "row 9000");
    assert_eq!(shell.read("out.csv"), b"old");
    assert_eq!(fs::read_dir(shell.path(".")).unwrap().count(), 3);
    assert_eq!(shell.output("count good.csv good.csv -o out.csv"), "");
    assert_eq!(shell.read("out.csv"), b"query,count\n0,1\n");
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_failed_save_leaves_the_old_index_whole() {
    let rows = String::from_iter((0..500).map(|x| format!("{x}\n")));
    let shell = Shell::with(&[("p.csv", &format!("x\n{rows}")), ("p.index", "old")]);
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" build p.csv -o p.index";
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_simplex")]).current_dir(shell.path("."));
    let output = limited.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write p.index"));
    assert_eq!(shell.read("p.index"), b"old");
    assert_eq!(fs::read_dir(shell.path(".")).unwrap().count(), 2);
}

#[test]
fn a_folder_as_the_output_is_refused_before_the_work() {
    let shell = Shell::with(&[GOOD, ("bad.csv", "x,y\n1,two\n")]);
    for output in ["new/", "new/.", "."] {
        shell.refuses(&format!("build bad.csv -o {output}"), &format!("cannot write {output}"));
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_already_is_added_to() {
    let shell = Shell::with(&[GOOD]);
    std::os::unix::fs::symlink("/dev/stdout", shell.path("link")).unwrap();
    for (output, number) in
        [("/dev/fd/1", 1), ("/dev/stdout", 1), ("link", 1), ("/dev/stderr", 2), ("/dev/fd/7", 7)]
    {
        shell.write("log", "old\n");
        let script = format!("exec \"$0\" count good.csv good.csv -o {output} {number}>> log");
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_simplex")]).current_dir(shell.path("."));
        assert!(command.status().unwrap().success());
        assert_eq!(shell.read("log"), b"old\nquery,count\n0,1\n", "{output}");
    }
}
