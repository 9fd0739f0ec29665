//! PNML: the machine plays the token game, and the checks ask what the properties ask.

use std::collections::HashSet;
use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Limits, Result};
use crate::import::{Imported, Options, Sense, load};
use crate::model::{Definition, Expectation, Letter, Machine, Model};
use crate::syntax::{Overrides, Source};
use crate::testing::stepper::Concrete;

const PLACES: usize = 3;
const TRANSITIONS: usize = 4;

type Marking = [i64; PLACES];
type Test = Rc<dyn Fn(&Game, Marking) -> bool>;

struct Game {
    start: Marking,
    capacities: Marking,
    /// The transition, the place, the type and the weight.
    arcs: Vec<(usize, usize, &'static str, i64)>,
}

impl Game {
    fn random(rng: &mut Rng) -> Self {
        let kinds = ["in", "in", "in", "out", "out", "out", "out", "inhibitor", "reset", "read"];
        let arc = |_| {
            (
                rng.usize(..TRANSITIONS),
                rng.usize(..PLACES),
                rng.choice(kinds).unwrap(),
                rng.i64(1..=2),
            )
        };
        let arcs = (0..12).map(arc).collect();
        Self {
            start: [(); PLACES].map(|()| rng.i64(0..=2)),
            capacities: [0, 0, rng.i64(2..=3)],
            arcs,
        }
    }

    fn fire(&self, transition: usize, before: Marking) -> Option<Marking> {
        let mut after = before;
        for phase in ["read", "inhibitor", "in", "reset", "out"] {
            for &(_, place, _, weight) in
                self.arcs.iter().filter(|arc| (arc.0, arc.2) == (transition, phase))
            {
                after[place] = match phase {
                    "read" => (before[place] >= weight).then_some(before[place])?,
                    "inhibitor" => (before[place] < weight).then_some(before[place])?,
                    "in" => Some(after[place] - weight).filter(|left| *left >= 0)?,
                    "reset" => 0,
                    _ => after[place] + weight,
                };
            }
        }
        after
            .iter()
            .zip(self.capacities)
            .all(|(&tokens, most)| most == 0 || tokens <= most)
            .then_some(after)
    }

    fn text(&self) -> String {
        let label = |tag: &str, value: i64| format!("<{tag}><text>{value}</text></{tag}>");
        let places = (0..PLACES).map(|id| {
            let labels =
                label("initialMarking", self.start[id]) + &label("capacity", self.capacities[id]);
            format!("<place id='p{id}'>{labels}</place>")
        });
        let transitions = (0..TRANSITIONS).map(|id| format!("<transition id='t{id}'/>"));
        let arcs = self.arcs.iter().map(|&(transition, place, kind, weight)| {
            let (ends, kind) = match kind {
                "out" => (["target", "source"], "normal"),
                other => (["source", "target"], if other == "in" { "normal" } else { other }),
            };
            let labels = format!("{}<type value='{kind}'/>", label("inscription", weight));
            format!("<arc {}='p{place}' {}='t{transition}'>{labels}</arc>", ends[0], ends[1])
        });
        net(&arcs.chain(places).chain(transitions).join("\n"))
    }
}

fn net(content: &str) -> String {
    format!("<pnml><net>{content}</net></pnml>")
}

fn tagged(tag: &str, content: impl std::fmt::Display) -> String {
    format!("<{tag}>{content}</{tag}>")
}

fn properties(formulas: &[String]) -> String {
    let property = |(id, formula)| {
        tagged("property", tagged("id", format!("f{id}")) + &tagged("formula", formula))
    };
    tagged("property-set", formulas.iter().enumerate().map(property).join("\n"))
}

fn read(net: &str, properties: Option<&str>) -> Result<Imported> {
    let options = Options {
        properties: properties.map(|text| Source::new("f.xml", text)),
        ..Options::default()
    };
    load(&Source::new("n.pnml", net), &options, &Overrides::default(), &Limits::default())
}

fn machine(model: &Model, check: usize) -> &Machine {
    let language = *model.checks[check].expression.atoms()[0];
    let Definition::Machine(machine) = &model.languages[language].definition else { panic!() };
    machine
}

fn formula(rng: &mut Rng, depth: usize) -> (String, Test) {
    match rng.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => (
            "<deadlock/>".to_owned(),
            Rc::new(|game, now| (0..TRANSITIONS).all(|id| game.fire(id, now).is_none())),
        ),
        1 => {
            let ids = [(); 2].map(|()| rng.usize(..TRANSITIONS));
            let text = tagged(
                "is-fireable",
                ids.map(|id| tagged("transition", format!("t{id}"))).concat(),
            );
            (text, Rc::new(move |game, now| ids.iter().any(|&id| game.fire(id, now).is_some())))
        }
        2 | 3 => {
            let sides = [(); 2].map(|()| {
                ((0..rng.usize(..3)).map(|_| rng.usize(..PLACES)).collect_vec(), rng.i64(0..4))
            });
            let text = |(places, number): &(Vec<usize>, i64)| match places.is_empty() {
                true => tagged("integer-constant", number),
                false => tagged(
                    "tokens-count",
                    places.iter().map(|id| tagged("place", format!("p{id}"))).join(""),
                ),
            };
            let value = |(places, number): &(Vec<usize>, i64), now: Marking| {
                places.iter().map(|&id| now[id]).sum1().unwrap_or(*number)
            };
            (
                tagged("integer-le", sides.iter().map(text).join("")),
                Rc::new(move |_, now| value(&sides[0], now) <= value(&sides[1], now)),
            )
        }
        4 => {
            let (text, test) = formula(rng, depth - 1);
            (tagged("negation", text), Rc::new(move |game, now| !test(game, now)))
        }
        _ => {
            let ([(left, first), (right, second)], is_both) =
                ([(); 2].map(|()| formula(rng, depth - 1)), rng.bool());
            let text = tagged(if is_both { "conjunction" } else { "disjunction" }, left + &right);
            (
                text,
                Rc::new(
                    move |game, now| {
                        if first(game, now) == is_both { second(game, now) } else { !is_both }
                    },
                ),
            )
        }
    }
}

#[test]
fn the_machine_plays_the_token_game() {
    let mut steps = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (game, [(wanted, is_wanted), (kept, is_kept)]) =
            (Game::random(rng), [(); 2].map(|()| formula(rng, 3)));
        let formulas = [
            tagged("exists-path", tagged("finally", wanted)),
            tagged("all-paths", tagged("globally", kept)),
        ];
        let Imported { model, claims, .. } =
            read(&game.text(), Some(&properties(&formulas))).unwrap();
        assert!(matches!(claims[0].sense, Sense::HoldsIf(Expectation::Nonempty)));
        assert!(matches!(claims[1].sense, Sense::HoldsIf(Expectation::Empty)));
        let [first, second] = [0, 1].map(|check| machine(&model, check));
        let (mut pending, mut seen) =
            (vec![(game.start, Concrete::initial(first, 0).remove(0))], HashSet::new());
        while let Some((marking, now)) = pending.pop().filter(|_| seen.len() < 30) {
            assert_eq!(now.counters.raw, marking.map(Into::into), "{}", game.text());
            assert_eq!(
                now.is_goal(first),
                is_wanted(&game, marking),
                "{}\n{}",
                game.text(),
                formulas[0]
            );
            assert_eq!(
                now.is_goal(second),
                !is_kept(&game, marking),
                "{}\n{}",
                game.text(),
                formulas[1]
            );
            for id in (0..TRANSITIONS).filter(|_| !seen.contains(&marking)) {
                let (wanted, found) = (game.fire(id, marking), now.step(first, Letter::from(id)));
                assert_eq!(wanted.is_some(), found.is_some(), "t{id} {marking:?}\n{}", game.text());
                steps += usize::from(wanted.is_some());
                pending.extend(wanted.zip(found));
            }
            seen.insert(marking);
        }
    }
    assert!(steps > 2_000, "{steps}");
}

#[test]
fn the_checks_share_one_net() {
    let formulas =
        ["<true/>", "<false/>"].map(|body| tagged("exists-path", tagged("finally", body)));
    let model = read(&net("<transition id='t'/>"), Some(&properties(&formulas))).unwrap().model;
    let [first, second] = [0, 1].map(|check| machine(&model, check));
    assert!(first.transitions.is_shared_with(&second.transitions));
    assert_ne!(first.targets[0].condition, second.targets[0].condition);
}

#[test]
fn other_formulas_get_a_reason_and_no_check() {
    let reachable = |body: String| tagged("exists-path", tagged("finally", body));
    let nested = |tag: &str| {
        format!("<{tag}>").repeat(20_000) + "<true/>" + &format!("</{tag}>").repeat(20_000)
    };
    let formulas = [
        tagged("all-paths", tagged("finally", "<true/>")),
        reachable(reachable("<true/>".to_owned())),
        tagged("place-bound", "<place>p</place>"),
        reachable(nested("negation")),
        tagged("negation", reachable(nested("conjunction"))),
    ];
    let Imported { model, claims, .. } =
        read(&net("<place id='p'/>"), Some(&properties(&formulas))).unwrap();
    for (claim, part) in claims.iter().zip([
        "`all-paths` with `finally`",
        "`exists-path`",
        "`place-bound`",
        "nesting",
    ]) {
        assert!(
            matches!(&claim.sense, Sense::Unsupported(reason) if reason.contains(part)),
            "{claim:?}"
        );
    }
    assert!(matches!(claims[4].sense, Sense::HoldsIf(Expectation::Empty)));
    assert_eq!(model.checks.iter().map(|check| &check.name).collect_vec(), ["f4"]);
}

#[test]
fn properties_name_ids_before_names() {
    let text = net("<place id='a' name='b' initialMarking='1'/><place id='b' name='c'/>");
    let is_marked = |place: &str| {
        let sides = tagged("integer-constant", 1) + &tagged("tokens-count", tagged("place", place));
        let formula = tagged("exists-path", tagged("finally", tagged("integer-le", sides)));
        let model =
            read(&text, Some(&properties(&[formula]))).map_err(|error| error.to_string())?.model;
        Ok::<_, String>(Concrete::initial(machine(&model, 0), 0)[0].is_goal(machine(&model, 0)))
    };
    assert_eq!(["a", "b", "c"].map(is_marked), [Ok(true), Ok(false), Ok(false)]);
    assert!(is_marked("d").unwrap_err().contains("no place has the id `d`\n --> f.xml:1:"));
}

#[test]
fn deep_pages_and_long_references_do_not_overflow_the_stack() {
    let references =
        (0..20_000).map(|id| format!("<page><referencePlace id='r{id}' ref='r{}'/>", id + 1));
    let ends = "<place id='r20000'/><transition id='t'/><arc source='t' target='r0'/>";
    let model =
        read(&net(&(references.collect::<String>() + ends + &"</page>".repeat(20_000))), None)
            .unwrap()
            .model;
    assert_eq!(machine(&model, 0).transitions[0].actions.len(), 1);
}

fn high_level(tag: &str, term: &str) -> String {
    tagged(tag, tagged("structure", term))
}

fn delayed(closure: &str, ends: &str) -> String {
    format!(
        "<transition id='u'><delay><interval closure='{closure}'>{ends}</interval></delay></transition>"
    )
}

/// Two transitions, as pm4py saves them.
fn stochastic(key: &str, values: [&str; 2]) -> String {
    let transition = |(id, value)| {
        let tool = tagged("toolspecific", format!("<property key='{key}'>{value}</property>"));
        format!("<transition id='s{id}'>{tool}</transition>")
    };
    values.into_iter().enumerate().map(transition).collect()
}

#[test]
fn what_changes_no_firing_gets_no_warning() {
    for content in [
        delayed("closed-open", "<cn>0</cn><ci>infty</ci>"),
        stochastic("priority", ["1", "1"]),
        stochastic("distributionType", ["EXPONENTIAL", "EXPONENTIAL"]),
        "<token id='Red'/><place id='p' initialMarking='Red,1'/><place id='q' initialMarking='1'/>"
            .to_owned(),
        "<place id='p' initialMarking='Default,1,Red,0'/><place id='q' initialMarking='1'/>"
            .to_owned(),
        "<place id='p' initialMarking='Default,0,Red,1' capacity='2'/>".to_owned(),
    ] {
        assert_eq!(read(&net(&content), None).unwrap().warnings, [""; 0], "{content}");
    }
}

#[test]
fn other_classes_of_nets_are_refused_by_name() {
    let with = |more: &str| net(&format!("<place id='p'/><transition id='t'/>{more}"));
    let typed = |kind: &str| {
        format!("<pnml><net type='http://www.pnml.org/version-2009/grammar/{kind}'/></pnml>")
    };
    for (text, message) in [
        (
            typed("symmetricnet"),
            "coloured nets cannot be read, and this one has the type `symmetricnet`",
        ),
        (typed("pt-hlpng"), "coloured nets"),
        (typed("tpn"), "timed nets"),
        (typed("fluid"), "a net of the type `fluid` cannot be read"),
        (with("<place id='q'><hlinitialMarking/></place>"), "coloured nets"),
        (with("<place id='q' initialMarking='Red,1,Blue,2'/>"), "the colours `Red` and `Blue`"),
        (
            with("<place id='q' initialMarking='Default,0,Red,1'/><arc source='q' target='t'/>"),
            "`Red` beside",
        ),
        (
            with(
                "<token id='Blue'/><place id='q' initialMarking='1'/><arc source='q' target='t' weight='Red,1'/>",
            ),
            "the colour `Red` beside the default one",
        ),
        (
            with(&format!(
                "<place id='q'>{}</place>",
                high_level("type", "<usersort declaration='id'/>")
            )),
            "a sort other",
        ),
        (
            with(&format!(
                "<place id='q'>{}</place>",
                high_level("hlinitialMarking", "<dotconstant/>")
            )),
            "plain number",
        ),
        (
            with(&format!(
                "<arc source='p' target='t' weight='2'>{}</arc>",
                high_level("hlinscription", "<dotconstant/>")
            )),
            "plain number",
        ),
        (
            with(&high_level("declaration", "<namedsort id='dot'><bool/></namedsort>")),
            "`dot` of its own",
        ),
        (with(&delayed("closed-open", "<cn>1</cn><ci>infty</ci>")), "timed nets"),
        (with(&delayed("closed", "<cn>0</cn><cn>5</cn>")), "timed nets"),
        (with(&delayed("open", "<cn>0</cn><ci>infty</ci>")), "timed nets"),
        (with(&stochastic("priority", ["2", "1"])), "nets with priorities"),
        (
            with(&stochastic("distributionType", ["IMMEDIATE", "EXPONENTIAL"])),
            "both immediate and timed",
        ),
        (
            with(
                "<transition id='u' priority='0'/><transition id='v'><toolspecific priority='1'/></transition>",
            ),
            "priorities",
        ),
        (with("<place id='q' invariant='&lt;= 3'/>"), "timed nets"),
        (with("<transition id='u'><timed><value>true</value></timed></transition>"), "timed nets"),
        (with("<transition id='u'><delay/></transition>"), "timed nets"),
        (with("<transition id='u' urgent='true'/>"), "timed nets"),
        (with("<transition id='u' priority='1'/><transition id='v' priority='2'/>"), "priorities"),
        (with("<arc source='p' target='t' type='timed' inscription='[1,4]'/>"), "timed nets"),
        (with("<transportArc source='p' transition='t' target='p'/>"), "timed nets"),
        (with("<arc source='p' target='t' type='transfer'/>"), "the type `transfer`"),
        (with("<arc source='p' target='t'><flush/></arc>"), "`<flush>`"),
        (with("<link source='p' target='t'/>"), "`<link>`"),
        (with("<place id='q' type='continuous'/>"), "a place of the type `continuous`"),
        (with("<transition id='u'><type><text>XOR</text></type></transition>"), "the type `XOR`"),
        (with("<page><net/></page>"), "a net within a net"),
        ("<pnml><net/><net/></pnml>".to_owned(), "a second net"),
        ("<!DOCTYPE pnml><pnml/>".to_owned(), "DTD"),
    ] {
        let error = read(&text, None).unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("n.pnml:1:"), "{error}");
    }
}
