# A conditional inference forest with importance, in party. Prints the seconds taken, then each importance.
suppressMessages(library(party))
rows <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
set.seed(1)
seconds <- system.time({
  forest <- cforest(risk ~ ., rows, controls = cforest_unbiased(ntree = 500, mtry = 5))
  importance <- varimp(forest, pre1.0_0 = TRUE)
})[["elapsed"]]
cat(seconds, importance, "\n")
