//! The bytes of a stream, unpacked if gzip has packed them. The content tells, not the name.

use std::io::{self, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use crate::base::{Error, Result};

/// Neither a stream without an end nor a small file that unpacks to much may use up the memory.
const MOST_BYTES: u64 = 500_000_000;

const GZIP: &[u8] = b"\x1f\x8b";

/// Each program with the bytes that mark its files, and their offset.
const OTHERS: [(&str, &[u8], usize); 5] = [
    ("xz", b"\xfd7zXZ\0", 0),
    ("bzip2", b"1AY&SY", 4),
    ("zstd", b"\x28\xb5\x2f\xfd", 0),
    ("zip", b"PK\x03\x04", 0),
    ("tar", b"\0ustar", 256),
];

pub fn unpacked(name: &str, stream: impl Read) -> Result<Vec<u8>> {
    unpacked_up_to(MOST_BYTES, name, stream)
}

fn unpacked_up_to(most: u64, name: &str, stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = all(stream, most).map_err(Error::io(format!("read {name}")))?;
    if bytes.starts_with(GZIP) {
        bytes = all(MultiGzDecoder::new(&bytes[..]), most).map_err(|cause| broken(name, cause))?;
    }
    let marks =
        |mark, offset| bytes.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    match OTHERS.into_iter().find(|&(_, mark, offset)| marks(mark, offset)) {
        None => Ok(bytes),
        Some((program, ..)) => Err(Error::Input(format!(
            "error: {name} is packed with {program}\n  \
             = help: unpack it first; only a single file packed with gzip is read"
        ))),
    }
}

fn all(stream: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let (mut stream, mut bytes) = (stream.take(most), Vec::new());
    stream.read_to_end(&mut bytes)?;
    if stream.limit() == 0 { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}

fn broken(name: &str, cause: io::Error) -> Error {
    let fault = match cause.kind() {
        ErrorKind::UnexpectedEof => "ends too early".to_owned(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => format!("is damaged: {cause}"),
        _ => return Error::io(format!("unpack {name}"))(cause),
    };
    Error::Input(format!(
        "error: the gzip data of {name} {fault}\n  = help: download or pack the file again"
    ))
}

#[cfg(test)]
mod tests {
    use flate2::Compression;
    use flate2::read::GzEncoder;

    use super::*;

    const TEXT: &[u8] = b"grammar G { S -> a S b | eps }\n";

    fn packed(bytes: &[u8]) -> Vec<u8> {
        all(GzEncoder::new(bytes, Compression::default()), MOST_BYTES).unwrap()
    }

    fn refusal(bytes: &[u8]) -> String {
        unpacked_up_to(1_000, "a.gz", bytes).unwrap_err().to_string()
    }

    #[test]
    fn all_members_are_read() {
        let both = [packed(&TEXT[..9]), packed(&TEXT[9..])].concat();
        assert_eq!(unpacked("a.gz", &both[..]).unwrap(), TEXT);
        assert_eq!(unpacked("a.gz", TEXT).unwrap(), TEXT);
    }

    #[test]
    fn no_part_of_a_cut_or_damaged_file_is_read() {
        let whole = packed(TEXT);
        for end in GZIP.len()..whole.len() {
            assert!(refusal(&whole[..end]).contains("a.gz ends too early"), "{end}");
        }
        // The header's time and system are under no checksum.
        for place in 10..whole.len() {
            let mut bytes = whole.clone();
            bytes[place] ^= 1;
            let outcome = unpacked("a.gz", &bytes[..]).map_err(|error| error.to_string());
            assert!(outcome.map_or_else(|error| error.contains("gzip data"), |text| text == TEXT));
        }
    }

    #[test]
    fn the_limit_holds_for_the_unpacked_text() {
        assert_eq!(refusal(&packed(&[b' '; 5_000])), "cannot unpack a.gz: file too large");
        assert_eq!(refusal(&[b' '; 5_000]), "cannot read a.gz: file too large");
    }

    #[test]
    fn other_packers_are_named() {
        assert!(refusal(b"\xfd7zXZ\0\0").contains("packed with xz"));
        assert!(refusal(&packed(&[&[0; 257][..], b"ustar"].concat())).contains("packed with tar"));
    }
}
