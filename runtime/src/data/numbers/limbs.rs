//! Arithmetic on magnitudes, least limb first. Working in place on the heap's objects spares the
//! copies into and out of `dashu`, which cost more than a linear operation does.

use std::cmp::Ordering;

/// Neither operand has a leading zero.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Applies `step` limb by limb with a carry, and returns the last carry. `short` is no longer
/// than `long`, and `out` no shorter.
#[inline(always)]
fn ripple(
    out: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    // In groups, so that the carry stays in the processor's flag from one limb to the next.
    let (groups, _) = short.as_chunks::<4>();
    let mut carry = false;
    for ((out, a), b) in
        out.as_chunks_mut::<4>().0.iter_mut().zip(long.as_chunks::<4>().0).zip(groups)
    {
        for index in 0..4 {
            (out[index], carry) = step(a[index], b[index], carry);
        }
    }
    let done = groups.len() * 4;
    let rest = short[done..].iter().copied().chain(std::iter::repeat(0));
    for ((out, &a), b) in out[done..].iter_mut().zip(&long[done..]).zip(rest) {
        (*out, carry) = step(a, b, carry);
    }
    carry
}

/// `sum` has one limb more than `long`.
pub fn add(sum: &mut [u64], long: &[u64], short: &[u64]) {
    sum[long.len()] = ripple(sum, long, short, u64::carrying_add).into();
}

/// `difference` has as many limbs as `larger`.
pub fn subtract(difference: &mut [u64], larger: &[u64], smaller: &[u64]) {
    ripple(difference, larger, smaller, u64::borrowing_sub);
}

/// `product` has as many limbs as both factors together, and `short` at least one.
pub fn multiply(product: &mut [u64], long: &[u64], short: &[u64]) {
    let mut carry = 0;
    for (out, &limb) in product.iter_mut().zip(long) {
        (*out, carry) = limb.carrying_mul(short[0], carry);
    }
    product[long.len()] = carry;
    for (row, &factor) in short.iter().enumerate().skip(1) {
        let mut carry = 0;
        for (out, &limb) in product[row..].iter_mut().zip(long) {
            (*out, carry) = limb.carrying_mul_add(factor, *out, carry);
        }
        product[row + long.len()] = carry;
    }
}

/// Hands each limb of the quotient to `emit` with its index, and returns the remainder. It
/// multiplies by a reciprocal, after Möller and Granlund, "Improved division by invariant
/// integers". `divisor` is not zero.
#[inline(always)]
pub fn divide(dividend: &[u64], divisor: u64, mut emit: impl FnMut(usize, u64)) -> u64 {
    let shift = divisor.leading_zeros();
    let divisor = divisor << shift;
    let reciprocal = (((!divisor as u128) << 64 | u64::MAX as u128) / divisor as u128) as u64;
    let mut remainder = 0u64;
    for (index, &limb) in dividend.iter().enumerate().rev() {
        let (high, low) = (remainder | limb.unbounded_shr(64 - shift), limb << shift);
        let both = (high as u128) << 64 | low as u128;
        let estimate = (reciprocal as u128 * high as u128).wrapping_add(both);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        remainder = low.wrapping_sub(quotient.wrapping_mul(divisor));
        if remainder > estimate as u64 {
            (quotient, remainder) = (quotient.wrapping_sub(1), remainder.wrapping_add(divisor));
        }
        if remainder >= divisor {
            (quotient, remainder) = (quotient + 1, remainder - divisor);
        }
        emit(index, quotient);
    }
    remainder >> shift
}

#[cfg(test)]
mod tests {
    use dashu_int::UBig;

    use super::*;

    /// Magnitudes of up to ten limbs, rich in the limbs that make carries run far.
    fn samples() -> Vec<Vec<u64>> {
        let mut state = 1u64;
        let mut limb = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            [0, 1, u64::MAX, u64::MAX, 1 << 63, state, state >> 20, state >> 50]
                [(state >> 61) as usize]
        };
        let all = (0..120).map(|index| (0..=index % 10).map(|_| limb()).collect::<Vec<_>>());
        all.filter(|limbs| limbs.last() != Some(&0)).collect()
    }

    #[test]
    fn agrees_with_dashu() {
        let samples = samples();
        for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let (x, y) = (UBig::from_words(a), UBig::from_words(b));
            assert_eq!(compare(a, b), x.cmp(&y));
            if x < y {
                continue;
            }
            let result = |length, operation: fn(&mut [u64], &[u64], &[u64])| {
                let mut out = vec![7; length];
                operation(&mut out, a, b);
                UBig::from_words(&out)
            };
            assert_eq!(result(a.len() + 1, add), &x + &y);
            assert_eq!(result(a.len(), subtract), &x - &y);
            assert_eq!(result(a.len() + b.len(), multiply), &x * &y);
            let (divisor, mut quotient) = (b[b.len() - 1], vec![7; a.len()]);
            assert_eq!(divide(a, divisor, |index, limb| quotient[index] = limb), &x % divisor);
            assert_eq!(UBig::from_words(&quotient), &x / divisor);
        }
    }
}
