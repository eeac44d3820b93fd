parrot <- function(...) {
  species <- list(name = "parrot", stages = c("juvenile", "adult"), initial = 40, survival = c(0.5, 0.85), fecundity = c(0, 0.3))
  list(format = 1, model = "viability", simulation = list(years = 30, replicates = 200), species = list(modifyList(species, list(...))))
}
result_of <- function(...) run(parrot(...), quiet = TRUE)$result$species$parrot

test_that("a matrix keeps its orientation, and names decide the order", {
  plain <- result_of()
  expect_equal(plain$growth_rate, max(eigen(rbind(c(0, 0.3), c(0.5, 0.85)))$values))
  expect_identical(result_of(survival = rbind(c(0, 0), c(0.5, 0.85))), plain)
  backwards <- rbind(adult = c(adult = 0.85, juvenile = 0.5), juvenile = c(0, 0))
  expect_identical(result_of(survival = backwards, fecundity = c(adult = 0.3, juvenile = 0)), plain)
  expect_identical(result_of(survival = as.data.frame(backwards)), plain)
  expect_true(is.matrix(plain$elasticities) && is.data.frame(plain$patches))
})

test_that("one stage, a data frame of actions and awkward text all arrive", {
  scenario <- parrot(stages = "adult", survival = 0.8, fecundity = 0.1)
  scenario$species[[1]]$action <- data.frame(kind = "release", name = c("a", "b"), number = 2:3, last_year = c(4, NA))
  scenario$species[[1]]$action$name[2] <- "caf\u00e9 \"\\\n"
  actions <- run(scenario, quiet = TRUE)$result$species$parrot$actions
  expect_equal(actions$mean_animals, c(8, 90))
  expect_identical(actions$name[2], "caf\u00e9 \"\\\n")
})

test_that("overrides and seeds change the run, and threads do not", {
  once <- run(parrot(), list(species.parrot.initial = 9), seed = 4, threads = 1)
  expect_identical(once$result, run(parrot(initial = 9), seed = 4, threads = 2)$result)
  capped <- parrot(initial = 9, density = list(kind = "ceiling"), carrying_capacity = 9)
  freed <- run(capped, list(species.parrot.density = NULL, species.parrot.carrying_capacity = NULL), seed = 4)
  expect_identical(freed$result, once$result)
  expect_false(identical(once$result, run(parrot(initial = 9))$result))
})

test_that("faults and warnings are conditions", {
  error <- expect_error(run(parrot(survival = c(0.5, NA))), class = "rewild_input_error")
  expect_identical(error$key, "species.parrot.survival[1]")
  file <- tempfile(fileext = ".toml")
  writeLines(c("format = 1", "model = 'viability'", "simulatoin = { years = 5 }"), file)
  error <- expect_error(run(file), "Did you mean", class = "rewild_error")
  expect_true(3 %in% error$problems$line)
  expect_error(run(parrot(fecundity = c(0, 1e6))), class = "rewild_run_error")
  expect_warning(run(parrot(initial = 1e5)), class = "rewild_warning")
})

test_that("an outcome gives tables, figures and a report, and outlives saving", {
  outcome <- run(parrot(initial = 9))
  expect_identical(tables(outcome)$by_year$mean, outcome$result$species$parrot$by_year$mean)
  expect_identical(as.data.frame(outcome, which = "by_year"), tables(outcome)$by_year)
  expect_identical(data.frame(outcome)$species, "parrot")
  expect_error(as.data.frame(outcome, which = "years"), "by_year", class = "rewild_input_error")
  expect_output(print(outcome), "Parrot: ")
  expect_output(print(summary(outcome)), "Parrot: .*\n\n")
  expect_true(file.exists(write_report(outcome, tempfile())))
  loaded <- unserialize(serialize(outcome, NULL))
  expect_identical(loaded$result, outcome$result)
  expect_error(tables(loaded), "run the scenario again")
})

test_that("every model's charts draw", {
  pdf(NULL)
  on.exit(dev.off())
  for (name in c("pigeon", "plague", "colonies", "oryx", "breeding", "wolf", "plover", "nests", "ibex", "robin-plan", "wolf-regimes")) {
    outcome <- run(write_example(name, tempfile()), quiet = TRUE)
    expect_silent(plot(outcome, plot(outcome)))
    expect_true(all(vapply(tables(outcome), is.data.frame, NA)))
  }
})

test_that("an interrupt stops a long run", {
  skip_on_os("windows")
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  long <- function() run(write_example("ferret", tempfile()), replicates = 1e6)
  expect_identical(tryCatch(long(), interrupt = function(condition) "stopped"), "stopped")
})

test_that("the promised names are all there", {
  expect_setequal(getNamespaceExports("rewild"), c("run", "tables", "write_example", "write_report"))
  expect_named(formals(run), c("scenario", "overrides", "seed", "replicates", "threads", "out", "quiet"))
  expect_named(run(parrot(initial = 9)), c("model", "headline", "result", "warnings"))
})
