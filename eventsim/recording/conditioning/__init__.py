"""From millivolts at any rate to the samples that the chip takes."""
