//! Scripts for machines with integers, choices and Boolean conditions.

use crate::support::{Run, program, tool};

const ACCOUNT: &str = "
machine Account {
  int balance, amount
  bool warned
  start open
  book:  open -> open    amount := any, amount % 5 == 0, amount >= -100, amount <= 100, balance += amount
  fee:   open -> open    balance != 0 or warned, balance -= 10
  warn:  open -> open    warned := balance < 0
  close: open -> closed  warned
  reach overdrawn: closed, balance <= -1000000000
  reach odd: balance % 10 == 3
  reach rich: balance == 987654321005
}
";

const CHECKS: &str = "
check Account.overdrawn within book warn fee* close  expect nonempty
check Account.odd within book* fee* book*  expect empty
check Account.rich within book^9876543211  expect nonempty
check Account.rich within book^9876543210  expect empty
check not Account.overdrawn within book warn fee^n close where n > 200000000  expect empty
";

#[test]
fn scripts_get_their_verdicts() {
    let script = tool("-").feed(format!("{ACCOUNT}{CHECKS}")).exits(0).stdout;
    let verdicts = "sat\nunsat\nsat\nunsat\nunsat\n";
    program("z3").args(["-in", "-T:300"]).feed(&script).prints(verdicts);
    program("cvc5").args(["--lang=smt2", "--strict-parsing"]).feed(&script).prints(verdicts);
}

#[test]
fn the_solvers_choices_carry_the_replay_of_a_long_word() {
    let ran = tool("solve --json -").feed(format!("{ACCOUNT}{CHECKS}")).exits(0);
    for index in [0, 2] {
        assert_eq!(ran.json_lines()[index]["witness"]["replayed"], true);
    }
}

#[test]
fn automata_say_what_they_cannot_take_and_where() {
    for (machine, obstacle) in [
        ("int d\na: d += 1", "`int` in the declaration of d"),
        ("counter x\na: x := any", "`any` in transition a"),
        ("counter x\na: x % 2 == 0, x += 2", "a remainder in transition a"),
        ("start s\na: s -> t\nreach stuck: deadlock", "`deadlock` in reach line stuck"),
    ] {
        let model = format!("machine M {{ {machine} }}\ncheck M");
        let refusal = tool("build -").feed(&model).exits(2).stderr;
        assert!(refusal.contains(&format!("{obstacle} of machine M")), "{refusal}");
        tool("build - --within a*").feed(&model).exits(0);
        let script = tool("- --encoding paper --within a*").feed(&model).exits(0).stdout;
        assert!(script.replace("\n;   ", " ").contains(obstacle), "{script}");
    }
}
