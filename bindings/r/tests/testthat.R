library(testthat)
library(rewild)

test_check("rewild")
