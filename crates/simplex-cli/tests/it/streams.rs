//! Pipes, long streams of queries, and `--stats`.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::shell::Shell;

fn numbers(count: usize) -> String {
    String::from_iter(["x\n".to_owned()].into_iter().chain((0..count).map(|x| format!("{x}\n"))))
}

#[test]
fn data_and_indexes_can_come_from_standard_input() {
    let shell = Shell::with(&[("p.csv", &numbers(9)), ("q.csv", "x1,x2\n2,4\n")]);
    shell.write("p.index", shell.command("build p.csv -o -").output().unwrap().stdout);
    for data in ["p.csv", "p.index"] {
        let output =
            shell.command("count - q.csv").stdin(File::open(shell.path(data)).unwrap()).output();
        assert_eq!(output.unwrap().stdout, b"query,count\n0,3\n");
    }
}

#[test]
fn a_query_from_a_pipe_is_answered_before_the_next_is_sent() {
    let shell = Shell::with(&[("p.csv", &numbers(9)), ("i.csv", "x1,x2\n0,1\n1,5\n")]);
    let counts = [("x1,x2\n0,1\n", "query,count"), ("", "0,2"), ("3,99\n", "1,6")];
    converse(&shell, "count p.csv -", counts);
    converse(&shell, "locate i.csv -", [("x\n2\n", "query,item"), ("", "0,1"), ("7\n", "1,")]);
}

/// Sends each text, and waits for the line that answers it.
fn converse(shell: &Shell, arguments: &str, talk: [(&str, &str); 3]) {
    let mut child =
        shell.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stdout).lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    for (sent, answer) in talk {
        stdin.write_all(sent.as_bytes()).unwrap();
        assert_eq!(lines.recv_timeout(Duration::from_secs(60)).unwrap(), answer);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn many_batches_keep_their_order_on_any_number_of_threads() {
    let shell = Shell::with(&[("p.csv", &numbers(3)), ("q.csv", &numbers(17_000))]);
    let rows = (0..17_000).map(|query| format!(" {query},{}", u8::from(query < 3)));
    let expected = format!("query,count{}", String::from_iter(rows));
    for threads in [1, 3] {
        shell.prints(&format!("count p.csv q.csv --threads {threads}"), &expected);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let queries = format!("nx,offset\n{}", "0,0\n".repeat(1000));
    let shell = Shell::with(&[("p.csv", &numbers(1000)), ("q.csv", &queries)]);
    let mut child = shell
        .command("report p.csv q.csv")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn stats_end_standard_error() {
    let shell = Shell::with(&[
        ("p.csv", &format!("A title\n{}", numbers(1000))),
        ("q.csv", "x1,x2\n2,4\n5,500\n"),
    ]);
    shell.output("build p.csv -o p.index");
    let [from_file, from_index] = ["p.csv", "p.index"].map(|data| {
        let stderr = shell.run(&format!("count {data} q.csv --stats"), 0).1;
        serde_json::from_str::<serde_json::Value>(stderr.lines().last().unwrap()).unwrap()
    });
    for stats in [&from_file, &from_index] {
        assert_eq!(stats.as_object().unwrap().len(), 9);
        assert_eq!((stats["items"].as_u64(), stats["queries"].as_u64()), (Some(1000), Some(2)));
        assert!(stats["index_bytes"].as_u64() >= Some(8 * 1000));
        assert!(["load_s", "query_s", "steps"].iter().all(|key| stats[key].as_f64() > Some(0.0)));
    }
    assert!(from_file["build_s"].as_f64() > Some(0.0));
    assert_eq!(from_index["build_s"].as_f64(), Some(0.0));
    assert_eq!(from_file["steps"], from_index["steps"]);
}

#[test]
fn stats_give_the_steps_of_the_worst_query() {
    let short =
        String::from_iter((0..3000).map(|at| format!("{0},{1},{0}.5,{1}.5\n", at % 60, at / 60)));
    let (light, heavy) = ("7,7,7.5,7.1\n".repeat(50), "0,0.1,60,50\n");
    let files = [
        ("s.csv", short),
        ("light.csv", light.clone()),
        ("heavy.csv", heavy.into()),
        ("both.csv", format!("{light}{heavy}{light}")),
    ];
    let shell = Shell::with(&[]);
    files.iter().for_each(|(name, rows)| shell.write(name, format!("x1,y1,x2,y2\n{rows}")));
    for options in ["", "--strategy guaranteed"] {
        let [light, heavy, both] = ["light", "heavy", "both"].map(|queries| {
            let stderr = shell.run(&format!("count s.csv {queries}.csv --stats {options}"), 0).1;
            let stats: serde_json::Value = serde_json::from_str(&stderr).unwrap();
            ["steps", "worst_steps"].map(|key| stats[key].as_u64().unwrap())
        });
        assert_eq!((light[0], heavy[0]), (50 * light[1], heavy[1]));
        assert_eq!(both, [2 * light[0] + heavy[0], light[1].max(heavy[1])]);
        assert_ne!(light[1], heavy[1]);
    }
}

#[test]
fn info_names_the_theorems_that_were_built() {
    let shell = Shell::with(&[
        ("p.csv", "x,y\n0,0\n1,3\n2,1\n"),
        ("s.csv", "x1,y1,x2,y2\n0,0,1,1\n0,1,1,0\n"),
        ("t.csv", "x1,y1,x2,y2,x3,y3\n0,0,4,0,0,4\n"),
    ]);
    let cases = [
        ("s.csv", "none"),
        ("s.csv --strategy guaranteed --for count", "Theorem 4.4"),
        ("s.csv --strategy guaranteed --for count,report", "Theorem 4.4, Theorem 4.8"),
        ("t.csv --strategy guaranteed --for count,report", "Theorem 3.6, Theorem 3.9"),
        ("p.csv --space full --for count,report", "Theorem 2.8, Theorem 2.11, Theorem 3.4"),
    ];
    for (arguments, theorems) in cases {
        shell.run(&format!("build {arguments} -o it.index"), 0);
        let info = shell.run("info it.index", 0).0;
        assert!(info.contains(&format!("theorems:       {theorems}\n")), "{arguments}: {info}");
    }
}

#[test]
fn stats_count_exact_arithmetic() {
    let shell = Shell::with(&[
        ("p.csv", "x,y\n0.1,0.1\n0.3,0.3\n0.7,0.2\n"),
        ("clear.csv", "x1,y1,x2,y2,x3,y3\n-1,-1,9,-1,-1,9\n"),
        ("ties.csv", "x1,y1,x2,y2,x3,y3\n-1,-1,9,9,9,-1\n"),
    ]);
    let [clear, ties] = ["clear.csv", "ties.csv"].map(|queries| {
        let stderr = shell.run(&format!("count p.csv {queries} --stats"), 0).1;
        serde_json::from_str::<serde_json::Value>(&stderr).unwrap()["exact_ops"].as_u64()
    });
    assert_eq!((clear, ties), (Some(0), Some(2)));
}
