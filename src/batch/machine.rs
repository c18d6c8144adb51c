//! Which machine a run was done on.

use bytesize::ByteSize;

use crate::system;

/// Such as "AMD EPYC 7763, 64 cores, 251.5 GiB, Linux 6.1.0". It has no host name, so that the equal nodes
/// of a cluster count as one machine.
pub fn description() -> String {
    let machine = system::machine();
    let processor = machine.processor.unwrap_or_else(|| std::env::consts::ARCH.into());
    format!("{processor}, {} cores, {}, {}", machine.cores, ByteSize(machine.memory_bytes), machine.system)
}
