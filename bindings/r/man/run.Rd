\name{run}
\alias{run}
\alias{rewild}
\alias{rewild-package}
\title{Run a scenario of any model}
\description{Gives the same numbers and the same messages as the command \command{rewild run}.}
\usage{
run(scenario, overrides = list(), seed = NULL, replicates = NULL,
    threads = NULL, out = NULL, quiet = FALSE)
}
\arguments{
  \item{scenario}{A TOML file, a RAMAS Metapop model, or a list with the same keys as a TOML file.}
  \item{overrides}{A list of values, named by their paths, such as \code{species.parrot.initial}.
    Positions in a path count from 0. \code{NULL} takes a key out.}
  \item{seed}{Another seed gives other random futures. R's own \code{set.seed} has no effect.}
  \item{replicates}{Futures to simulate.}
  \item{threads}{All cores by default. The answer does not depend on it.}
  \item{out}{A folder for the report, and for a study's journal.}
  \item{quiet}{Whether to keep the model's warnings to the outcome's \code{warnings}.}
}
\details{
A list with names is a table, and one without is a list of tables; \code{list()} is an empty table. A data frame is a
list of tables too, one for each row, unless its rows have names.

A matrix means what it shows: animals go from the column's stage to the row's. If a matrix or vector has names, they are
matched to the stages or patches, in any order.

Refused input is an error of class \code{rewild_input_error}. Its \code{file}, \code{line} and \code{key} are those of
the first fault, and \code{problems} has them all. A run that cannot finish is a \code{rewild_run_error}. Both are also
\code{rewild_error}. Warnings have the class \code{rewild_warning}.
}
\value{A \code{rewild_outcome}: a list of \code{model}, \code{headline}, \code{result} and \code{warnings}.}
\seealso{\code{\link{tables}}, \code{\link{write_example}}}
\examples{
parrot <- list(
  format = 1, model = "viability", simulation = list(years = 50),
  species = list(list(
    name = "parrot", stages = c("juvenile", "adult"), initial = 40,
    survival = c(juvenile = 0.5, adult = 0.85), fecundity = c(0, 0.3)
  ))
)
outcome <- run(parrot, list(species.parrot.initial = 20), threads = 1)
outcome
outcome$result$species$parrot$extinction_risk
}
