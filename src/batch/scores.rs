//! Specs by engines, with the scores that papers give.

use std::collections::BTreeMap;

use super::record::{Clock, Record, Status};

pub const VIRTUAL_BEST: &str = "virtual best";

/// How one engine did on one spec and bound, over all repeats.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub status: Status,
    /// The median, if that run is complete.
    pub seconds: Option<f64>,
    pub time_limit: Option<f64>,
}

pub struct Column {
    pub name: String,
    /// By row.
    pub cells: Vec<Cell>,
}

pub struct Scores {
    pub clock: Clock,
    /// The spec, and the bound if it is known.
    pub rows: Vec<(String, Option<usize>)>,
    /// The engines, and then the virtual best if there are several.
    pub columns: Vec<Column>,
}

const DOUBTED: [Status; 2] = [Status::Wrong, Status::Disputed];
const MISSING: Cell = Cell { status: Status::Missing, seconds: None, time_limit: None };

impl Scores {
    pub fn of(runs: &[Record], clock: Clock) -> Self {
        let (mut repeats, mut engines) = (BTreeMap::<_, BTreeMap<&str, Vec<&Record>>>::new(), Vec::new());
        for run in runs {
            repeats.entry((run.spec.clone(), run.bound)).or_default().entry(&run.engine).or_default().push(run);
            if !engines.contains(&&*run.engine) {
                engines.push(&*run.engine);
            }
        }
        let column = |engine: &str| Column {
            name: engine.into(),
            cells: repeats.values().map(|row| row.get(engine).map_or(MISSING, |runs| Cell::of(runs, clock))).collect(),
        };
        let mut columns: Vec<Column> = engines.into_iter().map(column).collect();
        if columns.len() > 1 {
            let best = |row: usize| Cell::best(columns.iter().map(|column| column.cells[row]));
            columns.push(Column { name: VIRTUAL_BEST.into(), cells: (0..repeats.len()).map(best).collect() });
        }
        Self { clock, rows: repeats.into_keys().collect(), columns }
    }

    /// A header, and then each column's totals.
    pub fn totals(&self) -> Vec<[String; 3]> {
        let row = |column: &Column| {
            [
                column.name.clone(),
                format!("{} of {}{}", column.times().len(), self.rows.len(), column.doubts()),
                column.par_2_text(),
            ]
        };
        [["Engine", "Solved", "PAR-2 (s)"].map(String::from)].into_iter().chain(self.columns.iter().map(row)).collect()
    }
}

impl Cell {
    /// One wrong answer spoils all repeats.
    pub fn of(repeats: &[&Record], clock: Clock) -> Self {
        let cell = |run: &&Record| Self {
            status: run.status,
            seconds: run.seconds(clock).filter(|_| run.status == Status::Complete),
            time_limit: run.time_limit(),
        };
        let mut cells: Vec<Self> = repeats.iter().filter(|run| run.status != Status::Missing).map(cell).collect();
        if let Some(doubted) = DOUBTED.iter().find_map(|&status| cells.iter().find(|cell| cell.status == status)) {
            return *doubted;
        }
        cells.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
        cells.get(cells.len().saturating_sub(1) / 2).copied().unwrap_or(MISSING)
    }

    /// The fastest; where none has solved it, one that was run, and for choice one that ran out of time.
    fn best(cells: impl Iterator<Item = Self>) -> Self {
        let doubt = |cell: &Self| {
            (cell.status == Status::Missing, cell.status != Status::Timeout, cell.status == Status::Wrong)
        };
        cells.min_by(|a, b| a.rank().total_cmp(&b.rank()).then(doubt(a).cmp(&doubt(b)))).unwrap_or(MISSING)
    }

    fn rank(self) -> f64 {
        self.seconds.unwrap_or(f64::INFINITY)
    }
}

impl Column {
    /// ", 2 WRONG", or nothing.
    pub fn doubts(&self) -> String {
        let mut words = String::new();
        for status in DOUBTED {
            let count = self.cells.iter().filter(|cell| cell.status == status).count();
            if count > 0 {
                words += &format!(", {count} {status}");
            }
        }
        words
    }

    /// Of what it has solved, the shortest first.
    pub fn times(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.cells.iter().filter_map(|cell| cell.seconds).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// The mean time, with twice the limit for what is not solved. There is none while such a run has
    /// no limit, or is still to do.
    pub fn par_2_text(&self) -> String {
        let sum: Option<f64> =
            self.cells.iter().map(|cell| cell.seconds.or(cell.time_limit.map(|limit| 2.0 * limit))).sum();
        sum.map_or("n/a".into(), |sum| seconds_text(sum / self.cells.len() as f64))
    }
}

pub fn seconds_text(seconds: f64) -> String {
    format!(
        "{seconds:.*}",
        if seconds < 1.0 {
            3
        } else if seconds < 100.0 {
            2
        } else {
            0
        }
    )
}
