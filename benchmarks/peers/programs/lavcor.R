# Times lavaan's polychoric correlations of the columns of a CSV file, and prints them.
suppressMessages(library(lavaan))
answers <- read.csv(commandArgs(trailingOnly = TRUE)[1], header = FALSE)
invisible(lavCor(answers[1:2], ordered = names(answers)[1:2]))
used <- system.time(matrix <- lavCor(answers, ordered = names(answers)))
cat(used[["user.self"]] + used[["sys.self"]], sprintf("%.17g", matrix), "\n")
