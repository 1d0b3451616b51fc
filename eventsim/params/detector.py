"""The R-peak detector's constants, which its golden model and its hardware share.

They were chosen on svdb and on mitdb 100-124.
"""

import numpy as np

#: Two moving sums, which between them stop mains hum, then a second difference.
SMOOTHING = np.convolve([1] * 6, [1] * 8)
SECOND_DIFFERENCE = [-1, *[0] * 9, 2, *[0] * 9, -1]
#: The band-pass filter. It is symmetric, so it delays every wave alike and moves no peak.
FILTER_TAPS = tuple(np.convolve(SMOOTHING, SECOND_DIFFERENCE).tolist())
FILTER_DELAY_SAMPLES = len(FILTER_TAPS) // 2
#: The filter's output is ignored this long after the start, and after a missing sample.
SETTLE_SAMPLES = 48

#: A height is the logarithm of the filter's output, so that every margin below is a ratio.
HEIGHT_FRACTION_BITS = 6
OCTAVE = 1 << HEIGHT_FRACTION_BITS
#: A lower wave, about 0.025 mV, is never a beat.
MIN_HEIGHT = 2 * OCTAVE
#: Added to a wave that points the way recent beats did, lest R and S take turns as the peak.
POLARITY_BONUS = OCTAVE // 4
#: Beats vote on that way in a saturating counter of this width.
POLARITY_BITS = 3

#: The level is the height of recent beats. It is learnt from the first samples, which are then
#: read again. If they hold no wave, it stays at the height of a 1 mV beat.
LEARNING_SAMPLES = 512
INITIAL_LEVEL = 7 * OCTAVE
#: The level moves a quarter of the way to each beat.
LEVEL_SHIFT = 2

#: A candidate is a beat once nothing higher has followed it for MIN_WAIT_SAMPLES. One that is
#: more than PROMPT_DEFICIT under the level waits two more samples for each further unit.
MIN_WAIT_SAMPLES = 62
PROMPT_DEFICIT = 24
WAIT_SHIFT = 1
#: A candidate further under the level than this is given up when its wait runs out.
MAX_DEFICIT = 2 * OCTAVE
MAX_WAIT_SAMPLES = MIN_WAIT_SAMPLES + ((MAX_DEFICIT - PROMPT_DEFICIT) << WAIT_SHIFT)
#: If it stood this far above the noise, the signal has shrunk, and the level moves towards it.
CLEAR_OF_NOISE = 3 * OCTAVE
#: If not, this may be a pause, and the level only sinks by this much.
LEVEL_SINK = 2

#: A beat hides its T wave under a mask that starts this far above it and falls by one a sample.
MASK_HEADROOM = 40

#: A peak at sample p is reported by the time sample p + MAX_DELAY_SAMPLES has been fed.
MAX_DELAY_SAMPLES = max(LEARNING_SAMPLES, FILTER_DELAY_SAMPLES + MAX_WAIT_SAMPLES)
