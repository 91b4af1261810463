//! What a handful of timings can tell.

/// A difference smaller than this is code alignment or luck, however steady the runs.
const LEAST_REAL_DIFFERENCE: f64 = 0.02;
/// With fewer runs than this, nothing is known of the noise.
const LEAST_RUNS: usize = 3;

/// Repeated measurements of one quantity, in rising order. Never empty.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Sample {
        let mut values: Vec<f64> = values.into_iter().collect();
        assert!(!values.is_empty());
        values.sort_by(f64::total_cmp);
        Sample(values)
    }
}

impl Sample {
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    pub fn median(&self) -> f64 {
        (self.0[(self.0.len() - 1) / 2] + self.0[self.0.len() / 2]) / 2.0
    }

    pub fn least(&self) -> f64 {
        self.0[0]
    }

    pub fn greatest(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    /// Half the range, as a fraction of the median.
    pub fn spread(&self) -> f64 {
        (self.greatest() - self.least()) / 2.0 / self.median()
    }

    /// Whether the two may well be the same, or `None` if there are too few runs to say.
    pub fn is_within_noise_of(&self, other: &Sample) -> Option<bool> {
        let (low, high) =
            if self.median() <= other.median() { (self, other) } else { (other, self) };
        // Disturbances only ever add time, so the slowest quarter of the runs is set aside.
        let undisturbed = low.0[low.0.len() - 1 - low.0.len() / 4];
        let is_close = high.median() < low.median() * (1.0 + LEAST_REAL_DIFFERENCE);
        (low.0.len().min(high.0.len()) >= LEAST_RUNS)
            .then_some(is_close || undisturbed >= high.least())
    }
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(a: &[f64], b: &[f64]) -> Option<bool> {
        let [a, b] = [a, b].map(|values| values.iter().copied().collect::<Sample>());
        assert_eq!(a.is_within_noise_of(&b), b.is_within_noise_of(&a));
        a.is_within_noise_of(&b)
    }

    #[test]
    fn summarises_a_sample() {
        let sample: Sample = [4.0, 1.0, 3.0, 5.0].into_iter().collect();
        assert_eq!((sample.least(), sample.median(), sample.greatest()), (1.0, 3.5, 5.0));
        assert_eq!(sample.spread(), 2.0 / 3.5);
        assert!((geometric_mean([0.5, 2.0, 8.0].into_iter()) - 2.0).abs() < 1e-12);
    }

    #[test]
    fn tells_differences_from_noise() {
        assert_eq!(noise(&[1.0, 1.1, 1.2], &[1.15, 1.3, 1.4]), Some(true));
        assert_eq!(noise(&[1.0, 1.1, 1.2], &[1.25, 1.3, 1.4]), Some(false));
        assert_eq!(noise(&[1.0; 3], &[1.01; 3]), Some(true));
        assert_eq!(noise(&[1.0, 1.0, 1.0, 1.0, 3.0], &[2.0; 5]), Some(false));
        assert_eq!(noise(&[1.0], &[9.0]), None);
    }
}
