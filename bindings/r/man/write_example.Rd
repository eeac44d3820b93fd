\name{write_example}
\alias{write_example}
\title{Write a commented example, ready to edit}
\description{Writes the scenario and any files that it reads. A file that you have changed is never replaced.}
\usage{write_example(name, folder = ".")}
\arguments{
  \item{name}{An example, such as \code{"pigeon"}, or a model, such as \code{"plan"}.}
  \item{folder}{Where to write it.}
}
\value{The scenario's file.}
\examples{
writeLines(readLines(write_example("pigeon", tempfile())))
}
