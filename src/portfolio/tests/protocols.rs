//! Stubborn sets and summaries on systems with channels or stacks.

use super::support::{finding, verdict};
use crate::engine::interface::Finding;
use crate::solving::Verdict;

fn explore(text: &str) -> Finding {
    finding("stubborn-sets", text)
}

#[test]
fn an_endless_exchange_does_not_starve_a_third_process() {
    let finding = explore(
        "machine M {
           channel go, ping, pong
           process Main { start s; s -> done  go ? m }
           process Left { start k; k -> l  go ! m, pong ! m; l -> l  ping ? m, pong ! m }
           process Right { start r; r -> r  pong ? m, ping ! m }
           reach Main.done
         }",
    );
    assert!(matches!(finding, Finding::Witness { .. }), "{finding:?}");
}

#[test]
fn summaries_keep_the_order_of_an_unbounded_channel() {
    let finding = explore(
        "machine M {
           channel c
           process Writer { start w; w -> w  c ! data; w -> x  c ! close; x -> x  c ! noise }
           process Reader { start r; r -> r  c ? data; r -> s  c ? close; s -> s  c ? noise }
           reach Reader.s, head c data|close
         }",
    );
    assert!(matches!(finding, Finding::Proof(_)), "{finding:?}");
}

#[test]
fn deep_recursion_is_found_by_the_formula() {
    let verdict = verdict(
        "machine M {
           counter depth
           start down
           down -> down  push frame, depth += 1
           down -> up
           up -> up      pop frame
           up -> done    empty
           reach done, depth >= 1000000000
         }",
    );
    assert!(matches!(verdict, Verdict::Nonempty(_)), "{verdict:?}");
}
