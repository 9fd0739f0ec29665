//! What worked with version 2 of the format keeps working. Nothing here or in tests/format-2 may be
//! changed to make a later release pass.

use std::path::Path;

use mhpda2smt::{Error, Model, Options, Piece, Verdict};

use crate::first_release::follow_transcript;
use crate::support::ROOT;

#[test]
fn commands_give_the_same_statuses_verdicts_and_fields() {
    follow_transcript(&Path::new(ROOT).join("tests/format-2"));
}

#[test]
fn a_program_against_the_library_still_works() -> Result<(), Error> {
    let model = Model::open(Path::new(ROOT).join("tests/format-2/notation.mh"))?;
    let model: Model = model.with_constant("K", 3)?;
    let Verdict::Nonempty(witness) = model.check("nested").unwrap().solve(&Options::default())?
    else {
        panic!()
    };
    let (pieces, _): (&[Piece], bool) = (witness.nested().unwrap(), witness.is_written_out());
    assert!((2000 * 3001..2001 * 3001).contains(&letters(pieces)));
    Ok(())
}

fn letters(pieces: &[Piece]) -> u64 {
    let length = |piece: &Piece| match piece {
        Piece::Letter(letter) => u64::from(!String::is_empty(letter)),
        Piece::Loop { pieces, count, strides, .. } => {
            assert!(strides.iter().all(|stride: &String| stride == "0"));
            letters(pieces) * String::as_str(count).parse::<u64>().unwrap()
        }
        _ => panic!(),
    };
    pieces.iter().map(length).sum()
}
