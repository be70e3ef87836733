//! Bounds on sums: given whole, read from files, and found behind their encodings.

mod encodings;
mod files;
mod whole;

use satsolve::Options;

fn options(line: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in line.split_whitespace().filter_map(|it| it.split_once('=')) {
        options.set(name, value).unwrap();
    }
    options
}

/// That at most so much weight of the literals is true.
type Bound = (Vec<(i64, i32)>, i64);

/// Each worker does at most 5 of 14 days, and the days want `surplus` shifts more than that.
fn roster(workers: i32, surplus: i32) -> Vec<Bound> {
    let (shifts, on) = (5 * workers + surplus, |worker, day| 14 * worker + day + 1);
    let rows = (0..workers).map(|worker| ((0..14).map(|day| (1, on(worker, day))).collect(), 5));
    let columns = (0..14).map(|day| {
        let wanted = shifts / 14 + i32::from(day < shifts % 14);
        ((0..workers).map(|worker| (1, -on(worker, day))).collect(), i64::from(workers - wanted))
    });
    rows.chain(columns).collect()
}

fn holds((terms, most): &Bound, is_true: impl Fn(i32) -> bool) -> bool {
    terms.iter().filter(|term| is_true(term.1)).map(|term| i128::from(term.0)).sum::<i128>()
        <= i128::from(*most)
}
