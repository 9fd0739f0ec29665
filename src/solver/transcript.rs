//! Reads all that a solver has printed for a script of several checks, which someone else has run.

use super::reply;
use crate::base::{Int, SolverFault};

/// The names of each `get-value` behind a `check-sat`.
pub type Request = Vec<Vec<String>>;

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The values of all names of the request, with Booleans as 0 and 1.
    Sat(Vec<Int>),
    Unsat,
    /// With the reason.
    Unknown(String),
}

/// Why the text is no reply to these requests. Each has the place of the request that it concerns.
#[derive(Debug, PartialEq, Eq)]
pub enum Mismatch {
    NoVerdict(usize, String),
    NoValues(usize),
    OtherValues(usize, String),
    Surplus(String),
}

/// One outcome for each request.
///
/// After an error z3 goes on and Yices does not, so nothing behind one is read. A text that just ends
/// early may belong to a script of fewer checks, so none of its `unsat`s counts.
pub fn read(text: &str, requests: &[Request]) -> Result<Vec<Outcome>, Mismatch> {
    let (mut replies, mut outcomes) = (Replies(text.as_bytes()), Vec::new());
    for (place, request) in requests.iter().enumerate() {
        let reason = match replies.outcome(place, request)? {
            Ok(outcome) => {
                outcomes.push(outcome);
                continue;
            }
            Err(Stop::Failed(reason)) => reason,
            Err(Stop::Ended) => {
                let reason = match requests.len() {
                    1 => "the solver's reply is missing or cut short".to_owned(),
                    all => format!("the solver's replies end after {place} of {all} checks"),
                };
                let doubtful = outcomes.iter_mut().filter(|outcome| **outcome == Outcome::Unsat);
                doubtful.for_each(|outcome| *outcome = Outcome::Unknown(reason.clone()));
                reason
            }
        };
        outcomes.resize_with(requests.len(), || Outcome::Unknown(reason.clone()));
        return Ok(outcomes);
    }
    let rest = replies.0;
    match reply::next(&mut replies.0) {
        Ok(None) => Ok(outcomes),
        _ => Err(Mismatch::Surplus(reply::excerpt(rest))),
    }
}

enum Stop {
    Ended,
    Failed(String),
}

struct Replies<'t>(&'t [u8]);

impl Replies<'_> {
    fn outcome(
        &mut self,
        place: usize,
        request: &Request,
    ) -> Result<Result<Outcome, Stop>, Mismatch> {
        let rest = self.0;
        let no_verdict = || Mismatch::NoVerdict(place, reply::excerpt(rest));
        let verdict = match reply::next(&mut self.0) {
            Ok(Some(verdict)) => verdict,
            Ok(None) => return Ok(Err(Stop::Ended)),
            Err(fault @ SolverFault::Reported(_)) => return Ok(Err(failed(&fault))),
            Err(_) => return Err(no_verdict()),
        };
        match reply::satisfiable(&verdict) {
            Ok(true) => self.values(place, request),
            Ok(false) => {
                self.skip(request.len(), false);
                Ok(Ok(Outcome::Unsat))
            }
            Err(fault @ SolverFault::GaveUp) => {
                self.skip(request.len(), true);
                Ok(Ok(Outcome::Unknown(format!("the solver {fault}"))))
            }
            // The last word of z3 under its option `-T`.
            Err(_) if verdict == "timeout" => Ok(Err(out_of_time())),
            Err(_) => Err(no_verdict()),
        }
    }

    fn values(
        &mut self,
        place: usize,
        request: &Request,
    ) -> Result<Result<Outcome, Stop>, Mismatch> {
        let mut values = Vec::new();
        for (index, names) in request.iter().enumerate() {
            let rest = self.0;
            let other = || Mismatch::OtherValues(place, reply::excerpt(rest));
            match reply::next(&mut self.0) {
                Ok(Some(text)) if text == "timeout" => return Ok(Err(out_of_time())),
                Ok(Some(text)) if text.starts_with('(') => {
                    values.extend(reply::values(&text, names).map_err(|_| other())?);
                }
                Ok(None) if index > 0 => return Ok(Err(Stop::Ended)),
                Ok(_) => return Err(Mismatch::NoValues(place)),
                Err(fault @ SolverFault::Reported(_)) => return Ok(Err(failed(&fault))),
                Err(_) if self.0.is_empty() => return Ok(Err(Stop::Ended)),
                Err(_) => return Err(other()),
            }
        }
        Ok(Ok(Outcome::Sat(values)))
    }

    /// Without a model, a `get-value` gets an error. After `unknown` it may also get values.
    fn skip(&mut self, most: usize, may_have_values: bool) {
        for _ in 0..most {
            let mut rest = self.0;
            match reply::next(&mut rest) {
                Err(SolverFault::Reported(_)) => self.0 = rest,
                Ok(Some(text)) if may_have_values && text.starts_with('(') => self.0 = rest,
                _ => return,
            }
        }
    }
}

fn failed(fault: &SolverFault) -> Stop {
    Stop::Failed(format!("the solver {fault}"))
}

fn out_of_time() -> Stop {
    Stop::Failed("the solver ran out of time".to_owned())
}
