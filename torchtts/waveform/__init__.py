"""From chosen units to samples. `concatenation.py` names the steps in their order, and each step has a file."""
