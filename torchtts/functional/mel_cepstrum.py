"""Mel-cepstral analysis, and synthesis through the mel log spectrum approximation (MLSA) filter (CMU 2.2)."""

import math
from functools import cache

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.functional.cepstra import frames
from torchtts.functional.spectra import power

_WINDOW_PERIODS = 3  # In the window of analysis.
_POWER_FLOOR = 1e-11  # Where full scale is 1.
_SMOOTHING_REACH = 0.45  # Harmonics, on each side.
_POWER_BINS = 129  # At which the post-filter measures power.
_FIRST_FORMANT_TERM = 2  # The cepstra below it hold level and tilt.


def warping(sample_rate: int) -> float:
    """The all-pass constant that best fits the mel scale: 0.42 at 16 kHz, 0.55 at 48 kHz."""
    if sample_rate < 16_000:
        return 0.31
    return min(0.42 + 0.12 * math.log(sample_rate / 16_000), 0.6)


@cache
def _delays(bins: int, count: int, alpha: float, dtype: torch.dtype, device: torch.device) -> Tensor:
    """(count, bins): the powers of the all-pass delay (z^-1 - alpha) / (1 - alpha z^-1) on the unit circle."""
    with torch.inference_mode(False):
        delay = torch.exp(-1j * torch.linspace(0, math.pi, bins, dtype=dtype, device=device))
        warped = ((delay - alpha) / (1 - alpha * delay)).angle()
        return torch.exp(1j * warped * torch.arange(count, device=device)[:, None])


def mel_cepstrum(wave: Tensor, sample_rate: int, hop: int, f0: Tensor, count: int = 25) -> Tensor:
    """The envelope of `wave` (samples,) as (frames, count), given F0 in Hz (frames,).

        log |H(w)| = sum over m of c[m] cos(m * warped(w))

    Each window is three periods long and its power is averaged over one harmonic, which leaves no trace of the pitch.
    """
    size = 1 << (sample_rate * 3 // 100).bit_length()  # The next power of two above 30 ms.
    cut = frames(wave, size, hop)[: len(f0)]
    f0 = f0[: len(cut), None].clamp(min=_WINDOW_PERIODS * sample_rate / size)
    offsets = torch.arange(size, device=wave.device) - size // 2
    places = offsets * (f0 / (_WINDOW_PERIODS / 2 * sample_rate))  # The window reaches from -1 to 1.
    window = places.clamp_(-1, 1).mul_(math.pi).cos_().add_(1)
    spectra = power(torch.fft.rfft(cut * window)) / window.square().sum(1, keepdim=True)
    reach = (f0 * (_SMOOTHING_REACH * size / sample_rate)).round().long()
    log_amplitude = 0.5 * (_mean_within(spectra, reach) + _POWER_FLOOR).log()
    return log_amplitude @ _analysis_matrix(spectra.shape[1], count, warping(sample_rate), wave.dtype, wave.device)


def _mean_within(spectra: Tensor, reach: Tensor) -> Tensor:
    """The mean of `spectra` (frames, bins) within `reach` (frames, 1) of each bin."""
    running = pad(spectra.double().cumsum(1), (1, 0))
    place = torch.arange(spectra.shape[1], device=spectra.device)
    low = (place - reach).clamp(min=0)
    high = (place + reach + 1).clamp(max=len(place))
    return ((running.gather(1, high) - running.gather(1, low)) / (high - low)).to(spectra.dtype)


@cache
def _analysis_matrix(bins: int, count: int, alpha: float, dtype: torch.dtype, device: torch.device) -> Tensor:
    """(bins, count), which fits cepstra to log amplitudes by least squares on the warped frequency axis."""
    angles = torch.linspace(0, math.pi, bins, dtype=dtype, device=device)
    weight = (1 + alpha**2 - 2 * alpha * angles.cos()).rsqrt()
    inverse: Tensor = torch.linalg.pinv(_delays(bins, count, alpha, dtype, device).real * weight)
    return weight[:, None] * inverse


def mlsa_filter(excitation: Tensor, cepstra: Tensor, alpha: float, size: int = 512) -> Tensor:
    """Filter by H(z) = exp(sum of c[m] times the m-th power of the all-pass delay), a frame at a time with FFTs.

    Args:
        excitation: (..., frames, hop) samples.
        cepstra: (..., frames, count), each holding for one hop.
        size: of the FFT, which must outlast the filter's ringing.

    Returns:
        (..., frames * hop).
    """
    count, hop = excitation.shape[-2:]
    delays = _delays(size // 2 + 1, cepstra.shape[-1], alpha, cepstra.dtype, cepstra.device)
    gain = (cepstra @ delays.real).exp()
    phase = cepstra @ delays.imag
    response = torch.complex(gain * phase.cos(), gain * phase.sin())
    filtered = torch.fft.irfft(torch.fft.rfft(excitation, size) * response, size)
    # Each frame rings on through the hops that follow it.
    rings = pad(filtered, (0, -size % hop)).unflatten(-1, (-1, hop))
    wave = torch.zeros_like(excitation)
    for delay in range(min(rings.shape[-2], count)):
        wave[..., delay:, :] += rings[..., : count - delay, delay, :]
    return wave.flatten(-2)


def post_filter(cepstra: Tensor, strength: float, alpha: float) -> Tensor:
    """Deepen the formants of `cepstra` (..., count), keeping their power."""
    cosines = _delays(_POWER_BINS, cepstra.shape[-1], alpha, cepstra.dtype, cepstra.device).real
    is_formant = torch.arange(cepstra.shape[-1], device=cepstra.device) >= _FIRST_FORMANT_TERM
    sharper = cepstra * (1 + strength * is_formant.to(cepstra.dtype))
    lost_log_power = (2 * cepstra @ cosines).logsumexp(-1) - (2 * sharper @ cosines).logsumexp(-1)
    return sharper + pad(0.5 * lost_log_power[..., None], (0, cepstra.shape[-1] - 1))
