# The report's charts, drawn again in base graphics from the engine's plain shapes.

LINES <- c(bold = 1, thin = 1, dashed = 2, dotted = 3, level = 2, moment = 2)
SYMBOLS <- c(dot = 16, ring = 1, cross = 4, star = 8, area = 15, spans = 15, discs = 16)

plot.rewild_outcome <- function(x, which = 1, ...) {
  figures <- ask(session_of(x), "figures")
  names(figures) <- vapply(figures, `[[`, "", "name")
  chosen <- figures[which]
  if (length(chosen) == 0 || anyNA(names(chosen))) {
    known <- if (length(figures) > 0) paste(names(figures), collapse = ", ") else "none, as this outcome has no chart"
    fail("rewild_input_error", paste0("which: expected the number or name of a figure: ", known, "."), key = "which")
  }
  for (figure in chosen) draw_figure(figure)
  invisible(names(figures))
}

draw_figure <- function(figure) {
  panels <- length(figure$panels)
  if (panels > 1) {
    across <- min(panels, max(figure$columns, ceiling(panels / 3)))
    before <- graphics::par(mfrow = c(ceiling(panels / across), across), oma = c(0, 0, 2, 0))
    on.exit(graphics::par(before))
  }
  for (panel in figure$panels) draw_panel(panel, if (panels > 1) panel$title else figure$title)
  if (panels > 1) graphics::title(figure$title, outer = TRUE)
}

draw_axis <- function(side, axis) {
  names <- as.character(axis$names)
  at <- if (length(names) > 0) seq_along(names) - 1 else graphics::axTicks(side)
  numbers <- format(at * if (axis$percent) 100 else 1, big.mark = if (max(at) >= 1e4) "," else "", scientific = 5, trim = TRUE)
  graphics::axis(side, at, if (length(names) > 0) names else numbers, las = if (length(names) > 0) 1 else 0)
}

draw_panel <- function(panel, title) {
  room <- max(4.1, 2.5 + 0.5 * nchar(as.character(panel$y$names)))
  before <- graphics::par(mar = c(4.1, min(room, 14), 3.6, 1.1))
  on.exit(graphics::par(before))
  graphics::plot.new()
  logs <- paste0(if (panel$x$log) "x", if (panel$y$log) "y", "")
  graphics::plot.window(unlist(panel$x$range), unlist(panel$y$range), log = logs, asp = if (panel$map) 1 else NA)
  key <- do.call(rbind, lapply(panel$layers, draw_layer))
  draw_axis(1, panel$x)
  draw_axis(2, panel$y)
  graphics::box(bty = "l")
  graphics::title(xlab = panel$x$label)
  graphics::title(ylab = panel$y$label, line = min(room, 14) - 1.1)
  graphics::title(title, line = 2.4, cex.main = 1)
  if (!is.null(key) && any(nzchar(key$label))) {
    key <- key[nzchar(key$label) & !duplicated(key$label), ]
    graphics::legend("bottom",
      legend = paste0(key$label, "   "), col = key$colour, lty = LINES[key$kind], pch = SYMBOLS[key$kind], lwd = 2,
      ncol = ceiling(nrow(key) / if (nrow(key) > 3) 2 else 1), inset = 1, xpd = NA, bty = "n", cex = 0.75
    )
  }
}

# Returns its rows of the legend.
draw_layer <- function(layer) {
  if (length(layer$x) == 0) {
    return(NULL)
  }
  x <- as_vector(layer$x)
  y <- as_vector(layer$y)
  inked <- function(colour) grDevices::adjustcolor(sub("^#(.)(.)(.)$", "#\\1\\1\\2\\2\\3\\3", unlist(colour)), layer$opacity)
  colour <- inked(layer$colour)
  ends <- graphics::grconvertY(0:1, "npc")
  switch(layer$kind,
    area = graphics::polygon(x, y, col = colour, border = NA),
    spans = graphics::rect(x, ends[1], y, ends[2], col = colour, border = NA),
    discs = graphics::symbols(x, y, circles = unlist(layer$radius), inches = FALSE, add = TRUE, bg = colour, fg = "grey40"),
    level = graphics::abline(h = y, col = colour, lty = 2),
    moment = graphics::abline(v = x, col = colour, lty = 2),
    dot = , ring = , cross = , star = graphics::points(x, y, col = colour, pch = SYMBOLS[layer$kind]),
    graphics::lines(x, y, col = colour, lty = LINES[layer$kind], lwd = if (layer$kind == "thin") 1 else 2)
  )
  if (is.null(layer$scale)) {
    return(data.frame(label = layer$label, colour = colour, kind = layer$kind))
  }
  scale <- simplified(layer$scale)
  data.frame(label = paste0(layer$label, ": ", signif(scale$value, 3)), colour = inked(scale$colour), kind = layer$kind)
}
