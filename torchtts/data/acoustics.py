"""The named columns of the vectors that describe sound."""

import math

SEMITONE = math.log(2) / 12  # In log F0.
FRAME = 0.005  # Seconds between the frames of all analysis.
FULL_SCALE = 32768  # Of 16-bit samples.

CEPSTRA = 13  # Mel cepstra in a frame. The first is the level.

# The columns of a half-phone's acoustics. It is measured in two parts, an early and a late one.
EARLY = slice(0, CEPSTRA)
LATE = slice(CEPSTRA, 2 * CEPSTRA)
SPECTRA = slice(EARLY.start, LATE.stop)
EARLY_LEVEL = EARLY.start
LATE_LEVEL = LATE.start
LOG_F0 = slice(26, 28)  # Early and late, in log Hz.
VOICING = 28  # The share of it that is voiced.
LOG_DURATION = 29  # In log seconds.
ACOUSTICS = 30  # How many columns there are.

# A frame of a trajectory: the vocoder's mel cepstra, log F0 in Hz, and whether it is voiced.
MEL_CEPSTRA = slice(0, 25)
FRAME_F0 = 25
FRAME_VOICED = 26
