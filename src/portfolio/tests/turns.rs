//! The scheduler and the judge.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use super::support::{parsed, portfolio};
use crate::base::{Budget, Error, Limit, Limits, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::scheduler::{Collector, Priority, Task, TimeSlices, take_turns};
use crate::portfolio::row::{Engine, Row};
use crate::portfolio::table::{self, EAGER};
use crate::solving::Verdict;
use crate::system::{Case, Direction, View};
use crate::testing::Memory;

struct FirstWins(Vec<(usize, bool)>);

impl Collector<()> for FirstWins {
    fn finished(&mut self, task: usize, result: Result<()>, _: Duration) {
        self.0.push((task, result.is_ok()));
    }

    fn needs(&self, _: usize) -> bool {
        self.0.is_empty()
    }
}

#[test]
fn tasks_on_one_processor_go_on_where_they_stopped() {
    // Each needs the other to move between its own steps.
    let (clock, starts) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let task = |parity: usize, last: usize| {
        let (clock, starts) = (&clock, &starts);
        let work = move |budget: &Budget| {
            starts.fetch_add(1, Ordering::SeqCst);
            loop {
                budget.check_time()?;
                let now = clock.load(Ordering::SeqCst);
                if now == last {
                    return Ok(());
                }
                clock.fetch_add(usize::from(now % 2 == parity), Ordering::SeqCst);
            }
        };
        Task { priority: EAGER, work: Box::new(work) }
    };
    let mut collector = FirstWins(Vec::new());
    take_turns(
        vec![task(0, 10), task(1, usize::MAX)],
        TimeSlices::on(1),
        &Budget::default(),
        &mut collector,
    );
    assert_eq!((collector.0, starts.into_inner()), (vec![(0, true), (1, false)], 2));
}

#[test]
fn the_task_that_fills_the_memory_gives_way() {
    let memory = Arc::new(Memory::default());
    let is_freed = AtomicUsize::new(0);
    let greedy = |budget: &Budget| {
        let mut held = 0;
        let error = loop {
            match budget.check_time() {
                Err(error) => break error,
                Ok(()) => thread::sleep(Duration::from_micros(300)),
            }
            memory.take(1);
            held += 1;
        };
        memory.take(-held);
        is_freed.store(1, Ordering::SeqCst);
        Err(error)
    };
    let frugal = |budget: &Budget| {
        while is_freed.load(Ordering::SeqCst) == 0 {
            budget.check_time()?;
        }
        Ok(())
    };
    struct Ends(Vec<(usize, Result<()>)>);
    impl Collector<()> for Ends {
        fn finished(&mut self, task: usize, result: Result<()>, _: Duration) {
            self.0.push((task, result));
        }

        fn needs(&self, _: usize) -> bool {
            true
        }
    }
    let tasks = vec![
        Task { priority: EAGER, work: Box::new(greedy) },
        Task { priority: EAGER, work: Box::new(frugal) },
    ];
    let (budget, mut ends) =
        (Budget::new(Limits::default().with_gauge(memory.clone())), Ends(vec![]));
    take_turns(tasks, TimeSlices::on(2), &budget, &mut ends);
    ends.0.sort_by_key(|end| end.0);
    assert!(matches!(
        ends.0[..],
        [(0, Err(Error::Size { limit: Limit::Memory, .. })), (1, Ok(()))]
    ));
}

fn claimed<const ADDS: bool, const LOSES: bool>(
    claim: fn(&(), &Job) -> Result<Finding>,
) -> Result<Verdict> {
    let model = parsed("machine M { counter x; up: x += 1; reach x >= 1 }");
    let cases = [Case::new(&model, model.checks[0].expression.clone())];
    let view = |_, _: &Budget| {
        Ok(Some(View {
            form: &(),
            direction: Direction { over_approximates: ADDS, under_approximates: LOSES },
        }))
    };
    let engines = [(Engine { name: "any", summary: "", needs: "" }, Row::new(EAGER, view, claim))];
    portfolio(
        (&model, &model.checks[0].expression),
        &cases,
        &engines,
        TimeSlices::on(2),
        &Budget::default(),
    )
}

#[test]
fn the_direction_of_a_view_decides_what_counts() {
    let false_word = |(): &(), _: &Job| Ok(Finding::word(Vec::new()));
    assert!(matches!(claimed::<false, false>(false_word), Err(Error::Internal(_))));
    assert!(matches!(claimed::<true, false>(false_word), Ok(Verdict::Unknown { .. })));
    let proof = |(): &(), _: &Job| Ok(Finding::proof("trust me"));
    assert!(matches!(claimed::<true, false>(proof), Ok(Verdict::Empty(_))));
    assert!(matches!(claimed::<false, true>(proof), Ok(Verdict::Unknown { .. })));
}

fn priority(engine: &str, text: &str) -> Priority {
    let model = parsed(text);
    let profile = Case::new(&model, model.checks[0].expression.clone()).profile();
    table::rows(&[engine.to_owned()])[0].1.priority_on(profile)
}

#[test]
fn shares_follow_what_the_steps_do_and_change_smoothly() {
    let text = |kind: &str, step: &str, idle: usize| {
        let others = (0..idle).map(|index| format!(", p{index}")).collect::<String>();
        format!("machine M {{ {kind} x, y{others}; {step}; reach x == y + 1 }}")
    };
    let advantage =
        |text: String| priority("karp-miller", &text).weight / priority("widening", &text).weight;
    let (scaling, counting) = ("x := 3*x, y := 3*y", "x += 1, y += 1");
    for kind in ["int", "counter"] {
        assert_eq!(advantage(text(kind, scaling, 30)), 8.0);
        assert!((0.99..=1.0).contains(&advantage(text(kind, counting, 0))));
    }
    let by_size: Vec<_> = (0..100).map(|idle| advantage(text("counter", counting, idle))).collect();
    assert!(by_size.windows(2).all(|pair| (0.9..1.0).contains(&(pair[1] / pair[0]))));
    assert!(by_size[99] < 0.05);
}
