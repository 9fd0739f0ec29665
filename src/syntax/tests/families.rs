//! Constants, `for`, indexed names and `M.goal` are short for what can be written without them.

use super::{assert_language, assert_same, first_machine, load, model};
use crate::base::{Error, Limit, Limits, Result};
use crate::model::Model;
use crate::syntax::{Overrides, Source, parse, print};

fn with(text: &str, settings: &[&str]) -> Result<Model> {
    let settings = settings.iter().map(|&setting| setting.to_owned()).collect();
    let overrides = Overrides { settings, ..Overrides::default() };
    parse(&Source::new("test.mh", text), &overrides, &Limits::default()).map(|loaded| loaded.model)
}

#[test]
fn a_constant_expression_stands_wherever_a_number_can() {
    assert_same(
        "automaton A { heads N - 1; start p; accept p; p -> p read a @N / 2, read a @(N + 2) % N }
         machine M { counter x = 2 * N, y >= N, z in [HALF, N]; x += N, y -= HALF, z := N * y + N
           reach x * HALF <= N }
         check A within a^N a^(N + 1) a^[HALF, N] [a b]^HALF [b]^(N - 3) a^n where n > N * k1
         const HALF = N / 2 + 1
         const N = 3",
        "automaton A { heads 2; start p; accept p; p -> p read a @1, read a @2 }
         machine M { counter x = 6, y >= 3, z in [2, 3]; x += 3, y -= 2, z := 3*y + 3
           reach 2*x <= 3 }
         check A within a^3 a^4 a^[2, 3] a b a b a^n where n > 3*k1",
    );
}

#[test]
fn a_for_is_its_statements_once_for_each_value() {
    assert_same(
        "machine M {
           for i in 1..2 {
             counter x[i] = i
             for j in i + 1..2 { channel link[i][j] }
             process P[i] {
               start s[0]
               for j in 0..i - 1 { go[i][j]: s[j] -> s[j + 1]  x[3 - i] += j, link[1][2] ! m[i] }
             }
             i == 1 or x[i - 1] > 0
             reach at[i]: P[i].s[i], head link_1_2 m[i]
           }
           for i in 1..0 { nothing: }
         }",
        "machine M {
           counter x_1 = 1, x_2 = 2; channel link_1_2
           process P_1 { start s_0; go_1_0: s_0 -> s_1  x_2 += 0, link_1_2 ! m_1 }
           _2:
           process P_2 {
             start s_0
             go_2_0: s_0 -> s_1  x_1 += 0, link_1_2 ! m_2
             go_2_1: s_1 -> s_2  x_1 += 1, link_1_2 ! m_2
           }
           x_1 > 0
           reach at_1: P_1.s_1, head link_1_2 m_1
           reach at_2: P_2.s_2, head link_1_2 m_2
         }",
    );
}

#[test]
fn a_setting_replaces_a_value_and_all_that_follows_from_it() {
    let text = "const N = 2\nconst M = N + 1\ngrammar G { S -> a }\ncheck G within a^N a^M";
    let pattern = |settings: &[&str]| match with(text, settings) {
        Ok(model) => print::pattern(model.checks[0].pattern.as_ref().unwrap(), &model.letters),
        Err(error) => error.to_string(),
    };
    assert_eq!(pattern(&["N=50"]), "a^50 a^51");
    assert_eq!(pattern(&["N=1", "M = 2 * N", "N=4"]), "a^4 a^8");
    assert!(pattern(&["n=4"]).contains("--set:1:1") && pattern(&["n=4"]).contains("mean `N`?"));
    assert!(pattern(&["size=4"]).contains("the file has `N`, `M`"));
    assert!(pattern(&["N"]).contains("expected `=`"));
    assert!(pattern(&["N=M"]).contains("is defined by itself"));
    assert!(pattern(&["N=-1"]).contains("this count is -1"));
}

#[test]
fn a_check_can_take_only_some_reach_lines() {
    let machine = "machine M { start p; a: p -> q; b: p -> r; c: p -> s
        reach one: q; reach other: r; reach one: s }\n";
    assert_language(&model(&format!("{machine}check M.one")), &["a", "c"], &["b", ""]);
    let both = model(&format!(
        "{machine}grammar \"M.one\" {{ S -> a }}
        check M and not M.other and not \"M.one\" and M.one"
    ));
    assert_language(&both, &["c"], &["a", "b"]);
    let printed = print::model(&model(&format!("{machine}check M.one or M.other or M.one")));
    assert!(printed.ends_with("}\n\ncheck M.one or M.other or M.one\n"), "{printed}");
    assert_eq!(printed.matches("machine").count(), 1);
}

#[test]
fn large_families_and_long_chains_of_constants_load() {
    let ring = "const N = 1\nmachine M {
        for i in 0..N-1 { bool b[i]; process P[i] { start p; t[i]: p -> q not b[(i + 1) % N] } }
        reach all i in 0..N-1 (P[i].q) }";
    assert_eq!(first_machine(&with(ring, &["N=2000"]).unwrap()).transitions.len(), 2_000);
    let chain: String = (0..20_000).map(|n| format!("const c{n} = c{} + 1\n", n + 1)).collect();
    assert_same(
        &format!("{chain}const c20000 = 0\nmachine M {{ int x = c0 }}"),
        "machine M { int x = 20000 }",
    );
}

#[test]
fn an_expansion_past_its_limit_is_refused_at_its_place() {
    let squares: String = (0..60).map(|n| format!("const c{} = c{n} * c{n}\n", n + 1)).collect();
    for (text, place) in [
        ("machine M { for i in 1..99999999999999999999999 { } }".to_owned(), ":1:17"),
        ("machine M { for i in 1..9999 { for j in 1..999999 { t[i][j]: } } }".to_owned(), ":1:36"),
        ("machine M { reach some i in 1..99 (all j in 0..9999999 (true)) }".to_owned(), ":1:40"),
        (format!("const c0 = 10\n{squares}machine M {{ }}"), ":20:13"),
    ] {
        let error = load(&text).unwrap_err();
        assert!(matches!(error, Error::Size { limit: Limit::Expansion, .. }), "{error}");
        assert!(error.to_string().ends_with(place), "{error}");
    }
}
