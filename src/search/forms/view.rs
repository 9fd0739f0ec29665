//! A form of a question, and how its words relate to the question's.

/// The steps of a form carry the user's letters, so a run of it spells a word of the user's.
pub struct View<T> {
    pub form: T,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Direction {
    /// The form may have words that the question has not.
    pub adds_words: bool,
    /// The question may have words that the form has not.
    pub loses_words: bool,
}

impl Direction {
    pub const EXACT: Self = Self { adds_words: false, loses_words: false };

    pub fn adding_words_if(self, adds_words: bool) -> Self {
        Self { adds_words: self.adds_words || adds_words, ..self }
    }
}

impl<T> View<T> {
    pub fn exact(form: T) -> Self {
        Self { form, direction: Direction::EXACT }
    }

    /// A view of a view.
    pub fn of(self, outer: Direction) -> Self {
        let adds_words = self.direction.adds_words || outer.adds_words;
        let loses_words = self.direction.loses_words || outer.loses_words;
        Self { form: self.form, direction: Direction { adds_words, loses_words } }
    }

    pub fn as_ref(&self) -> View<&T> {
        View { form: &self.form, direction: self.direction }
    }
}
