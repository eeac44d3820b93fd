as_path <- function(path, argument) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    fail("rewild_input_error", paste0(argument, ": expected one name, in quotes."), key = argument)
  }
  path.expand(path)
}

run <- function(scenario, overrides = list(), seed = NULL, replicates = NULL, threads = NULL, out = NULL, quiet = FALSE) {
  if (!is.null(threads) && !(is.numeric(threads) && isTRUE(threads %in% 1:1024))) {
    fail("rewild_input_error", "threads: expected a whole number from 1 to 1,024.", key = "threads")
  }
  changes <- c(as.list(overrides), Filter(Negate(is.null), list(simulation.seed = seed, simulation.replicates = replicates)))
  if (length(changes) > 0 && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    fail("rewild_input_error", "overrides: expected a path as the name of every value.", key = "overrides")
  }
  setting <- function(value, path) if (is.null(value)) paste0("-", path) else paste0(path, "=", toml_value(value, path))
  settings <- unlist(Map(setting, changes, names(changes)))
  source <- if (is.list(scenario)) {
    member("text", paste(toml_entries(scenario), collapse = "\n"))
  } else {
    member("path", as_path(scenario, "scenario"))
  }
  session <- .Call(new_session)
  reply <- ask(session, "run", c(
    paste0('"input":{', source, ',"overrides":', bracketed(quoted(settings)), "}"),
    if (!is.null(out)) member("out", as_path(out, "out")),
    if (!is.null(threads)) paste0('"threads":', as.integer(threads))
  ))
  # A study's seeds have more digits than R's numbers hold.
  document <- jsonlite::parse_json(reply$json, bigint_as_char = TRUE)
  warnings <- as.character(document$warnings)
  if (!quiet) for (text in warnings) warning(warningCondition(text, class = "rewild_warning"))
  fields <- list(model = document$model, headline = document$headline, result = simplified(document$result), warnings = warnings)
  structure(fields, class = "rewild_outcome", session = session, text = reply$text)
}

write_example <- function(name, folder = ".") {
  ask(.Call(new_session), "write_example", c(member("name", as_path(name, "name")), member("folder", as_path(folder, "folder"))))
}
