"""The signal as the chip sees it, and the classes of beat."""

CLASSES = "NSVFQ"
UNLABELLED = -1
#: A patient's own labels count for training up to here, and beats are scored from here on.
TRAINING_S = 300

CHIP_RATE_HZ = 360
COUNTS_PER_MV = 200
SAMPLE_BITS = 16
#: The lowest sample value is not a voltage: it marks a sample that could not be read.
MISSING = -(1 << (SAMPLE_BITS - 1))

#: A beat is `signal[peak - SAMPLES_BEFORE : peak + SAMPLES_AFTER]`, 0.25 s and 0.45 s.
SAMPLES_BEFORE = 90
SAMPLES_AFTER = 162
BEAT_SPAN = SAMPLES_BEFORE + SAMPLES_AFTER

#: The interval since the previous peak, in samples, saturates at RR_MAX.
RR_BITS = 10
RR_MAX = (1 << RR_BITS) - 1
#: The interval of the first beat, and of the first after an unreadable stretch.
RR_UNKNOWN = 0
