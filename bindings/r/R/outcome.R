session_of <- function(outcome) {
  if (!inherits(outcome, "rewild_outcome")) fail("rewild_input_error", "outcome: expected what run() returned.", key = "outcome")
  attr(outcome, "session")
}

tables <- function(outcome) {
  found <- ask(session_of(outcome), "tables")
  frame <- function(table) {
    column <- function(cells) {
      vector <- if (length(cells) == 0) logical() else as_vector(cells)
      if (is.null(vector)) vapply(cells, function(cell) c(as.character(cell), NA_character_)[1], "") else vector
    }
    as_frame(structure(lapply(table$values, column), names = as.character(table$columns)), length(table$values[[1]]))
  }
  structure(lapply(found, frame), names = vapply(found, `[[`, "", "name"))
}

as.data.frame.rewild_outcome <- function(x, row.names = NULL, optional = FALSE, which = 1, ...) {
  all <- tables(x)
  if (length(which) != 1 || anyNA(names(all[which]))) {
    fail("rewild_input_error", paste0("which: expected the number or name of a table: ", toString(names(all)), "."), key = "which")
  }
  all[[which]]
}

write_report <- function(outcome, folder) {
  ask(session_of(outcome), "write_report", member("folder", as_path(folder, "folder")))
  invisible(file.path(folder, "report.html"))
}

print.rewild_outcome <- function(x, ...) {
  cat(x$headline, "\n", sep = "")
  invisible(x)
}

summary.rewild_outcome <- function(object, ...) {
  structure(list(text = attr(object, "text"), warnings = object$warnings), class = "summary.rewild_outcome")
}

print.summary.rewild_outcome <- function(x, ...) {
  cat(x$text, paste0("Warning: ", x$warnings, "\n", recycle0 = TRUE), sep = "")
  invisible(x)
}
