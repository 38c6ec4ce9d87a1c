//! Running the command in a scratch folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use simplex_testkit::Parts;
use tempfile::TempDir;

pub(crate) fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(path)
}

pub(crate) struct Shell(TempDir);

impl Shell {
    /// A folder that holds these files.
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| shell.write(name, text));
        shell
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Arguments are split at spaces, and `@path` is a file in fixtures/.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let expand = |word: &str| word.strip_prefix('@').map_or(word.into(), fixture);
        let mut command = Command::new(env!("CARGO_BIN_EXE_simplex"));
        command.current_dir(&self.0).args(arguments.split_whitespace().map(expand));
        command
    }

    /// Standard output and standard error of a run that ends with this status.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert_eq!(found.code(), Some(status), "simplex {arguments}\n{stderr}");
        (String::from_utf8(stdout).unwrap(), stderr)
    }

    #[track_caller]
    pub(crate) fn output(&self, arguments: &str) -> String {
        self.run(arguments, 0).0
    }

    /// Checks the output, whose rows are given with spaces between them.
    #[track_caller]
    pub(crate) fn prints(&self, arguments: &str, rows: &str) {
        assert_eq!(self.output(arguments), rows.replace(' ', "\n") + "\n", "simplex {arguments}");
    }

    /// Checks that the data is refused with this cause, and that nothing is printed.
    #[track_caller]
    pub(crate) fn refuses(&self, arguments: &str, cause: &str) {
        let (stdout, stderr) = self.run(arguments, 1);
        assert!(stderr.contains(cause), "simplex {arguments}\n{stderr}");
        assert_eq!(stdout, "");
    }
}

/// A line of WKT for each polygon.
pub(crate) fn polygons_wkt(polygons: &[Parts]) -> String {
    let part = |rings: &Vec<Vec<[f64; 2]>>| {
        let rings = Vec::from_iter(rings.iter().filter(|ring| !ring.is_empty()).map(|it| path(it)));
        (!rings.is_empty()).then(|| format!("({})", rings.join(",")))
    };
    String::from_iter(polygons.iter().map(|parts| {
        match Vec::from_iter(parts.iter().filter_map(part)) {
            parts if parts.is_empty() => "POLYGON EMPTY\n".into(),
            parts => format!("MULTIPOLYGON ({})\n", parts.join(",")),
        }
    }))
}

/// Some points as WKT lists them.
pub(crate) fn path(points: &[[f64; 2]]) -> String {
    format!("({})", Vec::from_iter(points.iter().map(|[x, y]| format!("{x:?} {y:?}"))).join(","))
}
