\name{tables}
\alias{tables}
\alias{write_report}
\alias{as.data.frame.rewild_outcome}
\alias{plot.rewild_outcome}
\alias{print.rewild_outcome}
\alias{summary.rewild_outcome}
\title{The tables, figures and report of an outcome}
\description{
\code{print} gives the headline, and \code{summary} adds the main tables and the warnings. An outcome that was saved and
loaded again keeps these and its \code{result}, but has no tables, figures or report.
}
\usage{
tables(outcome)
write_report(outcome, folder)
\method{as.data.frame}{rewild_outcome}(x, row.names = NULL, optional = FALSE, which = 1, ...)
\method{plot}{rewild_outcome}(x, which = 1, ...)
\method{print}{rewild_outcome}(x, ...)
\method{summary}{rewild_outcome}(object, ...)
}
\arguments{
  \item{outcome, x, object}{What \code{\link{run}} returned.}
  \item{folder}{Where to write \file{report.html}, \file{result.json}, the tables and the figures.}
  \item{which}{The number or name of a table, or those of the charts to draw. Trees and life cycles are only in the report.}
  \item{row.names, optional, ...}{Not used.}
}
\value{
\code{tables} returns a named list of data frames, and \code{as.data.frame} one of them. Invisibly, \code{write_report} returns the report's file and
\code{plot} the names of all the charts.
}
\examples{
outcome <- run(write_example("pigeon", tempfile()), threads = 1)
summary(outcome)
head(tables(outcome)$by_year)
print(plot(outcome))
write_report(outcome, tempfile())
}
