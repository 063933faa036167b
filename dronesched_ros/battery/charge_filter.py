"""The charge of the pack, filtered from a noisy gauge without yet knowing the consumption."""

from dataclasses import dataclass

_SHORTEST_BATCH = 3.9  # s
_LONGEST_BATCH = 10.5  # s
_FIRST_NOISE = 0.008**2  # the variance of a batch's mean
_LEAST_NOISE = 0.003**2  # the variance of a batch's mean
_NOISE_MEMORY = 16  # batches


@dataclass(slots=True)
class ChargeFilter:
    """A Kalman filter whose charge is `anchor − base × seconds − per_payload × kg_seconds`.

    Keeping the coefficients out lets one filter serve every belief about them. Readings are averaged in
    batches that end only when the value changes, so a reading sent many times counts once.
    """

    anchor: float
    variance: float = _FIRST_NOISE
    noise: float = _FIRST_NOISE
    seconds: float = 0.0
    kg_seconds: float = 0.0
    _count: int = 0
    _began: float = 0.0
    _readings: float = 0.0
    _seconds: float = 0.0
    _kg_seconds: float = 0.0
    _last_residual: float | None = None

    def restart(self, reading: float) -> None:
        """Start again from this reading, keeping what is known of the gauge's noise."""
        self.anchor = reading
        self.variance = max(self.noise, _FIRST_NOISE)
        self.seconds = self.kg_seconds = 0.0
        self._count = 0
        self._last_residual = None

    def add(self, time: float, reading: float) -> None:
        """Add a reading to the open batch."""
        if not self._count:
            self._began = time
            self._readings = 0.0
            self._seconds = 0.0
            self._kg_seconds = 0.0
        self._count += 1
        self._readings += reading
        self._seconds += self.seconds
        self._kg_seconds += self.kg_seconds

    def is_due(self, time: float, changed: bool) -> bool:
        """Whether the open batch is long enough to close."""
        return self._count > 0 and time - self._began >= (_SHORTEST_BATCH if changed else _LONGEST_BATCH)

    def close_batch(self) -> tuple[float, float, float, float]:
        """The update step. Returns an independent observation: seconds, kg seconds, charge used, variance."""
        count = self._count
        self._count = 0
        seconds = self._seconds / count
        kg_seconds = self._kg_seconds / count
        used = self.anchor - self._readings / count
        variance = self.variance + self.noise
        gain = self.variance / variance
        self.anchor -= gain * used
        self.seconds -= gain * seconds
        self.kg_seconds -= gain * kg_seconds
        self.variance *= 1 - gain
        return seconds, kg_seconds, used, variance

    def learn_noise(self, residual: float) -> None:
        """Estimate the gauge's noise from successive residuals, which a wrong consumption moves alike."""
        if self._last_residual is not None:
            sample = min((residual - self._last_residual) ** 2 / 2, 9 * self.noise)
            self.noise = max(self.noise + (sample - self.noise) / _NOISE_MEMORY, _LEAST_NOISE)
        self._last_residual = residual
