"""The loops of the conventions that NumPy or Python would make slow. One module builds faster."""

cimport numpy as cnp

cnp.import_array()

include "scan.pxi"
include "wide.pxi"
include "decimals.pxi"
include "reader.pxi"
