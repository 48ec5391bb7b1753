"""The modules that hold kernels, each named after its counterpart in `torchtts.functional`.

Importing this imports Numba, which loads each kernel from the cache or compiles it.
"""

from torchtts.kernels import candidates, equaliser, graph, joins, psola, recurrences, search, spectra, subbands

__all__ = ["candidates", "equaliser", "graph", "joins", "psola", "recurrences", "search", "spectra", "subbands"]
