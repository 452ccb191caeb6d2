//! Two programs written as one text.

/// The text with one side of each `«first¦second»`.
pub fn choose(text: &str, side: usize) -> String {
    let pieces = text.split(['«', '»']).enumerate();
    pieces
        .map(|(index, piece)| if index % 2 == 0 { piece } else { piece.split('¦').nth(side).unwrap() })
        .collect()
}
