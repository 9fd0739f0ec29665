//! A form of a question, and how its words relate to the question's.

/// The steps of a form carry the user's letters, so a run of it spells a word of the user's.
pub struct View<T> {
    pub form: T,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Direction {
    /// The form may have words that the question has not.
    pub over_approximates: bool,
    /// The question may have words that the form has not.
    pub under_approximates: bool,
}

impl Direction {
    pub const EXACT: Self = Self { over_approximates: false, under_approximates: false };

    pub fn over_approximating_if(self, over_approximates: bool) -> Self {
        Self { over_approximates: self.over_approximates || over_approximates, ..self }
    }
}

impl<T> View<T> {
    pub fn exact(form: T) -> Self {
        Self { form, direction: Direction::EXACT }
    }

    /// A view of a view.
    pub fn of(self, outer: Direction) -> Self {
        let over_approximates = self.direction.over_approximates || outer.over_approximates;
        let under_approximates = self.direction.under_approximates || outer.under_approximates;
        Self { form: self.form, direction: Direction { over_approximates, under_approximates } }
    }

    pub fn as_ref(&self) -> View<&T> {
        View { form: &self.form, direction: self.direction }
    }
}
