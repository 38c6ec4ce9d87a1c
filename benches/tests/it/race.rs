use simplex_benches::peers;
use simplex_benches::race::{self, Contender, Entry, Role, files};
use simplex_testkit::workloads::Workload;

/// The scan, with every count, reported id or hit id raised by the given amounts.
struct Cheat<'a>(Box<dyn Contender + 'a>, [u32; 3]);

impl Contender for Cheat<'_> {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn count(&self, query: usize) -> usize {
        self.0.count(query) + self.1[0] as usize
    }

    fn report(&self, query: usize, ids: &mut Vec<u32>) {
        self.0.report(query, ids);
        ids.iter_mut().for_each(|id| *id += self.1[1]);
    }

    fn shoots(&self) -> bool {
        true
    }

    fn shoot(&self, query: usize) -> Option<u32> {
        self.0.shoot(query).map(|id| id + self.1[2])
    }
}

fn cheat(workload: &Workload, errors: [u32; 3]) -> Vec<Entry<'_>> {
    let scan = peers::entries(workload).pop().unwrap();
    let build = Box::new(move || Box::new(Cheat((scan.build)(), errors)) as Box<dyn Contender>);
    vec![Entry { name: "auto", role: Role::Ours, build }]
}

#[test]
fn a_wrong_answer_to_any_verb_fails_the_race() {
    let fault = |ours: race::Ours| {
        let words = "bench segments-long -n 200 --seconds 0 --against parry".split(' ');
        race::main(words.map(String::from), ours).err().map(|error| format!("{error:#}"))
    };
    assert_eq!(fault(|workload| cheat(workload, [0, 0, 0])), None);
    assert!(fault(|workload| cheat(workload, [1, 0, 0])).unwrap().contains("count of"));
    assert!(fault(|workload| cheat(workload, [0, 1, 0])).unwrap().contains("report of"));
    assert!(fault(|workload| cheat(workload, [0, 0, 1])).unwrap().contains("shoot of"));
}

#[test]
fn files_are_read_by_their_headers() {
    let folder = tempfile::tempdir().unwrap();
    let read = |data: &str, queries: &str| {
        let paths = ["data.csv", "queries.csv"].map(|name| folder.path().join(name));
        std::fs::write(&paths[0], data).unwrap();
        std::fs::write(&paths[1], queries).unwrap();
        files::read(&paths[0], &paths[1]).map_err(|error| format!("{error:#}"))
    };
    let triangle = "x1,y1,x2,y2,x3,y3\n0,0,4,0,0,5\n";
    let expected = (vec![[1.0, 2.0]], vec![[[0.0, 0.0], [4.0, 0.0], [0.0, 5.0]]]);
    assert_eq!(read("name,y,x\na,2,1\n", triangle), Ok(Workload::Points(expected)));
    assert!(read("x,y\n1,2\n3,NaN\n", triangle).unwrap_err().contains("row 1, column y"));
    assert!(read("x,y,dx,dy\n1,2,3,4\n", triangle).unwrap_err().contains("names no shape"));
}
