//! Path counts on the wire, in the narrowest form that loses nothing.
//!
//! Most counts are small whole numbers. Each run of 32 is sent as one byte that gives its width,
//! and then as integers of 1, 2 or 4 bytes, or else as the 8 bytes that each came in.

use crate::comm::Buffer;

const RUN: usize = 32;

/// Adding this to a whole number below it leaves that number in the low bits. Unlike a cast, the
/// addition has a vector instruction on every CPU.
const SHIFT: f64 = (1u64 << 52) as f64;

/// Appends `numbers`, which are 8 bytes each, to `packed`.
pub(super) fn pack(numbers: &[u8], packed: &mut Buffer) {
    for run in numbers.as_chunks::<8>().0.chunks(RUN) {
        let mut wholes = [0; RUN];
        let mut all_bits = 0;
        let mut lost_bits = 0;
        for (whole, &bytes) in wholes.iter_mut().zip(run) {
            let number = f64::from_ne_bytes(bytes);
            *whole = (number + SHIFT).to_bits() ^ SHIFT.to_bits();
            all_bits |= *whole;
            lost_bits |= (number + SHIFT - SHIFT).to_bits() ^ number.to_bits();
        }
        let wholes = &wholes[..run.len()];
        match if lost_bits == 0 { all_bits } else { u64::MAX } {
            0..=0xff => pack_run::<1>(wholes, packed),
            0x100..=0xffff => pack_run::<2>(wholes, packed),
            0x1_0000..=0xffff_ffff => pack_run::<4>(wholes, packed),
            _ => {
                packed.push(8u8);
                packed.extend(run);
            }
        }
    }
}

fn pack_run<const WIDTH: usize>(wholes: &[u64], packed: &mut Buffer) {
    packed.push(WIDTH as u8);
    let room = packed.append(wholes.len() * WIDTH).as_chunks_mut::<WIDTH>().0;
    for (bytes, whole) in room.iter_mut().zip(wholes) {
        bytes.copy_from_slice(&whole.to_le_bytes()[..WIDTH]);
    }
}

/// Appends to `numbers` what one call of [`pack`] was given.
pub(super) fn unpack(mut packed: &[u8], numbers: &mut Buffer) {
    while let Some((&width, rest)) = packed.split_first() {
        let run;
        (run, packed) = rest.split_at(rest.len().min(RUN * usize::from(width)));
        match width {
            1 => unpack_run::<1>(run, numbers),
            2 => unpack_run::<2>(run, numbers),
            4 => unpack_run::<4>(run, numbers),
            _ => numbers.extend(run),
        }
    }
}

fn unpack_run<const WIDTH: usize>(run: &[u8], numbers: &mut Buffer) {
    let run = run.as_chunks::<WIDTH>().0;
    for (number, bytes) in numbers.append(8 * run.len()).as_chunks_mut().0.iter_mut().zip(run) {
        let mut whole = [0; 8];
        whole[..WIDTH].copy_from_slice(bytes);
        let shifted = f64::from_bits(SHIFT.to_bits() | u64::from_le_bytes(whole));
        *number = (shifted - SHIFT).to_ne_bytes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_run_takes_the_least_width_and_comes_back_unchanged() {
        let odd_bits = [f64::from_bits(1), f64::from_bits(u64::MAX), 0.5, -1.0, -0.0, 1e300];
        let wholes = [(255.0, 1), (256.0, 2), (65535.0, 2), (65536.0, 4), (4294967295.0, 4)];
        let others = odd_bits.into_iter().chain([4294967296.0, SHIFT]).map(|number| (number, 8));
        for (largest, width) in wholes.into_iter().chain(others) {
            let mut numbers = [1.0; RUN + 3];
            numbers[RUN + 1] = largest;
            let mut packed = Buffer::default();
            pack(bytemuck::cast_slice(&numbers), &mut packed);
            assert_eq!(packed.len(), 1 + RUN + 1 + 3 * width, "{largest}");
            let mut unpacked = Buffer::default();
            unpack(packed.bytes(), &mut unpacked);
            assert_eq!(unpacked.bytes(), bytemuck::cast_slice::<f64, u8>(&numbers));
        }
    }
}
