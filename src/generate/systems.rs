//! Concurrent systems, correct or with a planted bug.

use itertools::Itertools;

use super::random::Random;
use super::text::wrapped;
use crate::base::Result;
use crate::model::Expectation;

/// Stop-and-wait over FIFO channels never delivers more than was offered. The faulty receiver
/// delivers the repetitions of one sequence number again, and it takes very many to matter.
pub fn protocol(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let (faulty, depth) = (random.index(size), random.between(1_000_000, 1_000_000_000_000));
    let sender = (0..size).map(|n| {
        let (next, last) = ((n + 1) % size, (n + size - 1) % size);
        format!(
            "    offer{n}: idle{n} -> wait{n}  offered += 1, data ! d{n}\n    \
             retry{n}: wait{n} -> wait{n}  data ! d{n}\n    \
             stale{n}: wait{n} -> wait{n}  acks ? a{last}\n    \
             acked{n}: wait{n} -> idle{next}  acks ? a{n}\n"
        )
    });
    let receiver = (0..size).map(|n| {
        let next = (n + 1) % size;
        let bug =
            if n == faulty && verdict == Expectation::Nonempty { ", delivered += 1" } else { "" };
        format!(
            "    take{n}: want{n} -> want{next}  data ? d{n}, delivered += 1, acks ! a{n}\n    \
             again{n}: want{next} -> want{next}  data ? d{n}, acks ! a{n}{bug}\n"
        )
    });
    let round = |n| {
        ["offer#?", "retry#*", "stale#*", "take#?", "again#*", "acked#?"]
            .map(|b| b.replace('#', &format!("{n}")))
    };
    Ok(format!(
        "machine Link {{\n  counter offered, delivered\n  channel data, acks\n  \
         process Sender {{\n    start idle0\n{}  }}\n  process Receiver {{\n    start want0\n{}  }}\n  \
         reach delivered >= offered + {depth}\n}}\ncheck duplicates: Link\n  within [{}]^2",
        sender.format(""),
        receiver.format(""),
        wrapped((0..size).flat_map(round), " ")
    ))
}

/// One more thread than there are locks, so not all can hold one. Each runs in two contexts: it
/// recurses and takes a lock, and later it may give the lock back and return. The bug lets one
/// thread take one lock without looking.
pub fn threads(size: usize, verdict: Expectation, random: &mut Random) -> Result<String> {
    let (careless, depth) =
        ((random.index(size + 1), random.index(size)), random.between(2, 1_000_000));
    let thread = |t: usize| {
        let lock = |l: usize| {
            let is_bug = (t, l) == careless && verdict == Expectation::Nonempty;
            let take = if is_bug { String::new() } else { format!("  free{l} -= 1") };
            format!(
                "    lock{t}_{l}: out -> in{l}{take}\n    unlock{t}_{l}: in{l} -> out  free{l} += 1\n"
            )
        };
        format!(
            "  process T{t} {{\n    start out\n    call{t}: out -> out  push frame, calls += 1\n    \
             back{t}: out -> out  pop frame\n{}  }}\n",
            (0..size).map(lock).format("")
        )
    };
    let inside =
        (0..=size).map(|t| format!("T{t}.{}", (0..size).map(|l| format!("in{l}")).join("|")));
    let entering = (0..=size).flat_map(|t| {
        std::iter::once(format!("call{t}*")).chain((0..size).map(move |l| format!("lock{t}_{l}?")))
    });
    let retrying = (0..=size).flat_map(|t| {
        let (held, wanted) = (random.index(size), random.index(size));
        [format!("unlock{t}_{held}?"), format!("back{t}*"), format!("lock{t}_{wanted}?")]
    });
    Ok(format!(
        "machine Pool {{\n  counter calls, {}\n{}  reach crowded: calls >= {depth},\n    {}\n}}\n\
         check crowded: Pool\n  within {}",
        wrapped((0..size).map(|l| format!("free{l} = 1")), ", "),
        (0..=size).map(thread).format(""),
        inside.format(",\n    "),
        wrapped(entering.chain(retrying), " ")
    ))
}
