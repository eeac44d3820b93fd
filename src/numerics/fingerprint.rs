//! FNV-1a. It has to notice an edit, not withstand a forger.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint(pub u64);

impl Default for Fingerprint {
    fn default() -> Fingerprint {
        Fingerprint(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    pub fn with(self, bytes: impl AsRef<[u8]>) -> Fingerprint {
        Fingerprint(
            bytes.as_ref().iter().fold(self.0, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3)),
        )
    }

    pub fn with_json(mut self, value: &impl serde::Serialize) -> Fingerprint {
        // Writing here cannot fail.
        let _ = serde_json::to_writer(&mut self, value);
        self
    }
}

impl std::io::Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        *self = self.with(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}
