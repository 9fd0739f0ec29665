//! Moves a language from one model to another.

use super::automaton::{Action, Test};
use super::grammar::Item;
use super::language::{Definition, Language, Model};
use super::parts::{LanguageId, Letter};

impl Model {
    /// Adds a language of `other` under a new name. Letters of the same name become one.
    pub fn adopt(&mut self, name: String, other: &Self, language: LanguageId) {
        let mut own = |letter: Letter| self.letters.intern(&*other.letters[letter]);
        let mut definition = other.languages[language].definition.clone();
        match &mut definition {
            Definition::Automaton(automaton) => {
                for action in automaton.transitions.iter_mut().flat_map(|t| &mut t.actions) {
                    if let Action::Read(_, Test::OneOf(letters)) = action {
                        letters.iter_mut().for_each(|letter| *letter = own(*letter));
                    }
                }
            }
            Definition::Grammar(grammar) => {
                for item in grammar.rules.iter_mut().flat_map(|rule| &mut rule.right) {
                    if let Item::Letter(letter) = item {
                        *letter = own(*letter);
                    }
                }
            }
            Definition::Machine(machine) => {
                let transitions = std::mem::take(&mut *machine.transitions).into_iter();
                machine.transitions = transitions.map(|(label, t)| (own(label), t)).collect();
            }
        }
        self.languages.push(Language { name, definition });
    }
}
