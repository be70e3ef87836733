//! Scheduling problems and puzzles. Each gives the value to minimise, if it has one.

use fastrand::Rng;
use huub::model::{Model, View};

type Int = View<i64>;
pub type Build = fn(&mut Model, &mut Rng) -> Option<Int>;

pub const ALL: [(&str, Build); 10] = [
    ("job shop", |model, rng| shop(model, rng, 10, 10, Route::Own)),
    ("flow shop", |model, rng| shop(model, rng, 9, 6, Route::Common)),
    ("open shop", |model, rng| shop(model, rng, 7, 7, Route::Free)),
    ("project", |model, rng| project(model, rng, 24)),
    ("lateness", |model, rng| lateness(model, rng, 10)),
    ("Golomb ruler", |model, _| golomb(model, 9)),
    ("queens", |model, _| queens(model, 100)),
    ("magic square", |model, _| magic_square(model, 5)),
    ("Langford pairs", |model, _| langford(model, 9)),
    ("colouring", |model, rng| colouring(model, rng, 55)),
];

const POSTED: &str = "no constraint fails at once";

/// The order in which a job visits the machines.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    Own,
    Common,
    Free,
}

fn one_at_a_time(model: &mut Model, tasks: impl Iterator<Item = (Int, i64)>) {
    let (starts, durations) = tasks.unzip();
    model.disjunctive().start_times(starts).durations(durations).post().expect(POSTED);
}

fn shop(model: &mut Model, rng: &mut Rng, jobs: usize, machines: usize, route: Route) -> Option<Int> {
    let horizon = 60 * (jobs + machines) as i64;
    let end = model.new_int_decision(0..=horizon);
    let mut task = |_| (model.new_int_decision(0..=horizon), rng.i64(1..60));
    let tasks: Vec<Vec<(Int, i64)>> = (0..jobs).map(|_| (0..machines).map(&mut task).collect()).collect();
    for job in &tasks {
        let mut order = job.clone();
        match route {
            Route::Own => rng.shuffle(&mut order),
            Route::Common => {}
            Route::Free => one_at_a_time(model, job.iter().copied()),
        }
        for pair in order.windows(2).filter(|_| route != Route::Free) {
            model.linear(pair[0].0 + pair[0].1).le(pair[1].0).post().expect(POSTED);
        }
        job.iter().for_each(|&(start, time)| model.linear(start + time).le(end).post().expect(POSTED));
    }
    (0..machines).for_each(|machine| one_at_a_time(model, tasks.iter().map(|job| job[machine])));
    Some(end)
}

fn project(model: &mut Model, rng: &mut Rng, tasks: usize) -> Option<Int> {
    let horizon = 10 * tasks as i64;
    let (starts, end) = (model.new_int_decisions(tasks, 0..=horizon), model.new_int_decision(0..=horizon));
    let times: Vec<i64> = (0..tasks).map(|_| rng.i64(1..10)).collect();
    for task in 0..tasks {
        let later = (task + 1..tasks).filter(|_| rng.u32(..8) == 0).map(|other| starts[other]);
        for next in later.chain([end]) {
            model.linear(starts[task] + times[task]).le(next).post().expect(POSTED);
        }
    }
    for _ in 0..3 {
        let needs: Vec<i64> = (0..tasks).map(|_| rng.i64(1..8)).collect();
        let resource = model.cumulative().start_times(starts.clone()).durations(times.clone());
        resource.usages(needs).capacity(12).post().expect(POSTED);
    }
    Some(end)
}

/// The total time by which the jobs of one machine are late.
fn lateness(model: &mut Model, rng: &mut Rng, jobs: usize) -> Option<Int> {
    let horizon = 20 * jobs as i64;
    let [starts, delays] = [(); 2].map(|()| model.new_int_decisions(jobs, 0..=horizon));
    let times: Vec<i64> = (0..jobs).map(|_| rng.i64(1..20)).collect();
    for job in 0..jobs {
        let due = rng.i64(10..horizon / 2);
        model.linear(starts[job] + times[job]).le(delays[job] + due).post().expect(POSTED);
    }
    one_at_a_time(model, starts.into_iter().zip(times));
    let total = model.new_int_decision(0..=horizon * jobs as i64);
    post_sum(model, delays, total);
    Some(total)
}

fn post_sum(model: &mut Model, terms: Vec<Int>, total: Int) {
    let sum = terms[2..].iter().fold(terms[0] + terms[1], |sum, &term| sum + term);
    model.linear(sum).eq(total).post().expect(POSTED);
}

fn golomb(model: &mut Model, count: usize) -> Option<Int> {
    let most = (count * count) as i64;
    let (marks, mut gaps) = (model.new_int_decisions(count, 0..=most), Vec::new());
    model.linear(marks[0]).eq(0).post().expect(POSTED);
    for (low, high) in (0..count).flat_map(|high| (0..high).map(move |low| (low, high))) {
        let gap = model.new_int_decision(1..=most);
        model.linear(marks[low] + gap).eq(marks[high]).post().expect(POSTED);
        gaps.push(gap);
    }
    model.unique(gaps).post().expect(POSTED);
    marks.last().copied()
}

fn queens(model: &mut Model, size: usize) -> Option<Int> {
    let rows = model.new_int_decisions(size, 1..=size as i64);
    for slope in -1..=1 {
        model.unique(rows.iter().zip(0..).map(|(&row, column)| row + slope * column)).post().expect(POSTED);
    }
    None
}

fn magic_square(model: &mut Model, size: usize) -> Option<Int> {
    let cells = model.new_int_decisions(size * size, 1..=(size * size) as i64);
    model.unique(cells.clone()).post().expect(POSTED);
    let straight = (0..size).flat_map(|line| [(line * size, 1), (line, size)]);
    for (first, step) in straight.chain([(0, size + 1), (size - 1, size - 1)]) {
        let line = (0..size).map(|place| cells[first + place * step]).collect();
        post_sum(model, line, ((size * (size * size + 1) / 2) as i64).into());
    }
    None
}

/// It has no solution unless `pairs` leaves 0 or 3 when divided by 4.
fn langford(model: &mut Model, pairs: i64) -> Option<Int> {
    let mut places = Vec::new();
    for number in 1..=pairs {
        let first = model.new_int_decision(1..=2 * pairs - number - 1);
        places.extend([first, first + (number + 1)]);
    }
    model.unique(places).post().expect(POSTED);
    None
}

fn colouring(model: &mut Model, rng: &mut Rng, nodes: usize) -> Option<Int> {
    let (colours, most) = (model.new_int_decisions(nodes, 1..=20), model.new_int_decision(1..=20));
    for (node, &colour) in colours.iter().enumerate() {
        model.linear(colour).le(most).post().expect(POSTED);
        for &other in colours[..node].iter().filter(|_| rng.u32(..10) < 4) {
            model.linear(colour).ne(other).post().expect(POSTED);
        }
    }
    Some(most)
}
