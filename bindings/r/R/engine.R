# Asking the engine, and turning its JSON into R's own kinds of value.

# `fields` are JSON members, already written out.
ask <- function(session, what, fields = NULL) {
  reply <- .Call(ask_session, session, paste0("{", paste(c(member("ask", what), fields), collapse = ","), "}"))
  if (is.null(reply)) {
    fail("rewild_run_error", "an outcome that was saved keeps its result but not its report; run the scenario again.")
  }
  reply <- jsonlite::parse_json(reply)
  error <- reply$error
  if (is.null(error)) {
    return(reply$ok)
  }
  if (error$kind == "interrupted") {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (error$kind != "refused") fail("rewild_run_error", error$message)
  first <- error$problems[[1]]
  fail("rewild_input_error", error$message,
    file = first$file, line = first$line, key = first$key, problems = simplified(error$problems)
  )
}

fail <- function(class, message, ...) {
  stop(errorCondition(message, ..., class = c(class, "rewild_error")))
}

member <- function(name, text) {
  if (!is.null(text)) paste0('"', name, '":', quoted(text))
}

# Single values of one kind as a vector, with NA for each null; otherwise NULL.
as_vector <- function(items) {
  values <- unlist(items, recursive = FALSE, use.names = FALSE)
  is_there <- lengths(items) > 0
  if (is.list(values) || is.character(values) && !all(vapply(items[is_there], is.character, NA))) {
    return(NULL)
  }
  if (all(is_there)) values else c(values, NA)[ifelse(is_there, cumsum(is_there), length(values) + 1)]
}

as_frame <- function(columns, rows) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

# Lists of values become vectors; of equal rows of numbers, matrices; of like records, data frames.
simplified <- function(value) {
  if (!is.list(value) || length(value) == 0) {
    return(value)
  }
  if (!is.null(names(value))) {
    return(lapply(value, simplified))
  }
  vector <- as_vector(value)
  if (!is.null(vector)) {
    return(vector)
  }
  fields <- names(value[[1]])
  if (length(fields) > 0 && all(vapply(value, function(item) identical(names(item), fields), NA))) {
    columns <- lapply(fields, function(field) as_vector(lapply(value, `[[`, field)))
    if (all(lengths(columns) > 0)) {
      return(as_frame(structure(columns, names = fields), length(value)))
    }
  }
  items <- lapply(value, simplified)
  is_matrix <- all(vapply(items, is.numeric, NA)) && all(lengths(items) == length(items[[1]])) && !is.matrix(items[[1]])
  if (is_matrix) do.call(rbind, items) else items
}
