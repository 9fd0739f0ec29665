//! Lines and columns.

pub const WIDTH: usize = 100;

/// `start` and the items, as lines that break behind a `separator` and go on at `indent`.
pub fn wrapped(
    start: String,
    items: impl IntoIterator<Item = String>,
    separator: &str,
    indent: usize,
) -> String {
    let mut column = start.chars().count();
    let mut text = start;
    for (index, item) in items.into_iter().enumerate() {
        let width = item.chars().count();
        if index > 0 {
            text += separator;
            column += separator.len() + 1;
            if column + width + separator.len() > WIDTH {
                text = text + "\n" + &" ".repeat(indent);
                column = indent;
            } else {
                text.push(' ');
            }
        }
        text += &item;
        column += width;
    }
    text.truncate(text.trim_end().len());
    text + "\n"
}

/// The width of a column. One long entry does not push all the others aside.
pub fn column_width<'t>(entries: impl IntoIterator<Item = &'t String>) -> usize {
    let widths = entries.into_iter().map(|entry| entry.chars().count());
    widths.filter(|width| *width <= 24).max().unwrap_or(0)
}
