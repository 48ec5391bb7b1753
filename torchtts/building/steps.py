"""The steps of a build, as its progress names them."""

READING = "Reading the recordings"
ALIGNING = "Finding the words and sounds"
MARKING = "Finding the pitch"
MEASURING = "Measuring the sounds"
PROSODY = "Learning the speaker's delivery"
TIMBRE = "Learning the speaker's timbre"
OTHER_METHODS = "Training the other methods"
WRITING = "Writing the voice"
ALL = (READING, ALIGNING, MARKING, MEASURING, PROSODY, TIMBRE, OTHER_METHODS, WRITING)
