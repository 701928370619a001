//! Counts the work of a design, and gives a design up once it is no longer wanted.
//!
//! The slow steps say what they cost on a modest processor. Unlike a measured time, the sum is the
//! same in every run, so it can pace the designs of a bounce that has to be repeatable.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// In seconds, as are all efforts: what any design costs.
const LEAST: f64 = 0.01;
/// A design that is shorter than this is finished, so that a drag is heard as it goes.
const WORTH_FINISHING: f64 = 0.2;
/// Between two questions whether it is still wanted.
const INTERVAL: f64 = 0.02;

struct Account {
    spent: f64,
    next_question: f64,
    is_wanted: Box<dyn Fn() -> bool>,
}

/// Unwinds a design. It is no panic, so nothing is printed.
struct GivenUp;

thread_local! {
    // With a destructor here, a host's thread would keep the library from being unloaded.
    static ACCOUNT: Cell<ManuallyDrop<Option<Account>>> = const { Cell::new(ManuallyDrop::new(None)) };
}

fn swap(account: Option<Account>) -> Option<Account> {
    ManuallyDrop::into_inner(ACCOUNT.replace(ManuallyDrop::new(account)))
}

/// The result of `design` and its effort, or `None` if it was given up.
pub fn track<T>(
    is_wanted: impl Fn() -> bool + 'static,
    design: impl FnOnce() -> T,
) -> Option<(T, f64)> {
    let is_wanted = Box::new(is_wanted);
    let outer = swap(Some(Account { spent: LEAST, next_question: WORTH_FINISHING, is_wanted }));
    let outcome = catch_unwind(AssertUnwindSafe(design));
    let account = swap(outer);
    match outcome {
        Ok(result) => Some((result, account.map_or(LEAST, |account| account.spent))),
        Err(payload) if payload.is::<GivenUp>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// Announces a step of a design, which may end here. A design is pure, so that leaves nothing half done.
pub fn spend(effort: f64) {
    let Some(mut account) = swap(None) else { return };
    account.spent += effort;
    if account.spent >= account.next_question {
        account.next_question = account.spent + INTERVAL;
        if !(account.is_wanted)() {
            resume_unwind(Box::new(GivenUp));
        }
    }
    swap(Some(account));
}
