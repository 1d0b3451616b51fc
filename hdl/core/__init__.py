"""The two cores that a design can hold: the whole classifier, and the hidden layer alone."""
