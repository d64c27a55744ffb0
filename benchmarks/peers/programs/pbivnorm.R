# Times R's pbivnorm, which wraps Genz's Fortran.
library(pbivnorm)
path <- commandArgs(trailingOnly = TRUE)[1]
points <- matrix(readBin(path, "double", file.size(path) / 8), ncol = 3)
h <- points[, 1]
k <- points[, 2]
rho <- points[, 3]
used <- system.time(p <- pbivnorm(h, k, rho))
cat(sprintf("%g %.17g\n", used[["user.self"]] + used[["sys.self"]], mean(p)))
