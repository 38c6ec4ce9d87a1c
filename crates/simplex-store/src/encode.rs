//! Values to bytes: bincode with fixed-width little-endian integers.

use std::io::Write;

use bincode::config::legacy;
use bincode::enc::write::SizeWriter;
use bincode::error::EncodeError;
use serde::Serialize;

use crate::Error;

/// The number of bytes that [`write`] would write.
pub(crate) fn size(value: &impl Serialize) -> Result<u64, Error> {
    let mut size = SizeWriter::default();
    bincode::serde::encode_into_writer(value, &mut size, legacy()).map_err(explain)?;
    Ok(size.bytes_written as u64)
}

pub(crate) fn write(value: &impl Serialize, mut out: &mut dyn Write) -> Result<(), Error> {
    bincode::serde::encode_into_std_write(value, &mut out, legacy()).map_err(explain)?;
    Ok(())
}

/// A value as it is encoded in a saved index.
pub fn to_bytes(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    write(value, &mut bytes)?;
    Ok(bytes)
}

fn explain(error: EncodeError) -> Error {
    match error {
        EncodeError::Io { inner, .. } => Error::Io(inner),
        other => Error::Encode(other.to_string()),
    }
}
