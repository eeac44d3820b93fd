# R's values as TOML, so that they meet the same reader and the same checks as a file.

# These escapes are JSON's too.
quoted <- function(text) {
  text <- gsub('(["\\\\])', "\\\\\\1", enc2utf8(as.character(text)))
  if (any(grepl("[\001-\037\177]", text, useBytes = TRUE))) {
    for (code in c(1:31, 127)) text <- gsub(intToUtf8(code), sprintf("\\u%04x", code), text, fixed = TRUE)
  }
  paste0('"', text, '"', recycle0 = TRUE)
}

bracketed <- function(items) paste0("[", paste(items, collapse = ","), "]")

# A key whose value is NULL is left out.
toml_entries <- function(table, path = "") {
  table <- table[!vapply(table, is.null, NA)]
  if (length(table) > 0 && (is.null(names(table)) || !all(nzchar(names(table))))) {
    key <- sub("[.]$", "", path)
    fail("rewild_input_error", paste0(key, if (nzchar(key)) ": ", "expected a name for every item of this list."), key = key)
  }
  values <- vapply(seq_along(table), function(place) toml_value(table[[place]], paste0(path, names(table)[place])), "")
  paste(quoted(names(table)), "=", values, recycle0 = TRUE)
}

toml_items <- function(values) {
  items <- if (is.logical(values)) {
    tolower(values)
  } else if (is.numeric(values)) {
    tolower(sprintf("%.17g", as.double(values)))
  } else {
    quoted(values)
  }
  replace(items, is.na(values), "nan")
}

toml_labelled <- function(values, rows, columns = NULL) {
  if (is.null(rows) && is.null(columns)) {
    return(values)
  }
  paste0("{values=", values, ",rows=", bracketed(quoted(rows)), ",columns=", bracketed(quoted(columns)), "}")
}

toml_value <- function(value, path) {
  if (is.data.frame(value) && !is.character(attr(value, "row.names"))) {
    # Without names for its rows, a data frame is a list of tables, such as patches or actions.
    record <- function(row) Filter(function(cell) !anyNA(cell), lapply(value, `[[`, row))
    value <- lapply(seq_len(nrow(value)), record)
  } else if (is.data.frame(value)) {
    value <- as.matrix(value)
  }
  if (is.matrix(value)) {
    rows <- vapply(seq_len(nrow(value)), function(row) bracketed(toml_items(value[row, ])), "")
    toml_labelled(bracketed(rows), rownames(value), colnames(value))
  } else if (is.list(value) && !is.null(names(value))) {
    paste0("{", paste(toml_entries(value, paste0(path, ".")), collapse = ","), "}")
  } else if (is.list(value) && length(value) == 0 && !inherits(value, "AsIs")) {
    "{}"
  } else if (is.list(value)) {
    bracketed(vapply(seq_along(value), function(place) toml_value(value[[place]], sprintf("%s[%d]", path, place - 1)), ""))
  } else if (!is.atomic(value)) {
    fail("rewild_input_error", paste0(path, ": expected a number, text or a list, found ", class(value)[1], "."), key = path)
  } else if (length(value) == 1 && !inherits(value, "AsIs")) {
    toml_items(value)
  } else {
    toml_labelled(bracketed(toml_items(value)), names(value))
  }
}
