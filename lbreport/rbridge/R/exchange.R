# Carries out the request that Python left in `folder`, and leaves the answer there.
serve <- function(folder, columns, model, family, ask_python = NULL) {
  column <- function(name) {
    path <- file.path(folder, paste0(name, ".bin"))
    readBin(path, "double", file.size(path) / 8, endian = "little")
  }
  data <- sapply(columns, column, simplify = FALSE)
  if (!is.null(data$exog)) data$exog <- matrix(data$exog, nrow = length(data$lower), byrow = TRUE)
  found <- refit(family, model, data, ask_python)
  writeBin(as.double(c(found$at_points, t(found$runs))), file.path(folder, "answer.bin"), endian = "little")
  writeLines(R.version.string, file.path(folder, "version.txt"))
}

uncompiled <- function(work) {
  level <- compiler::enableJIT(0)
  on.exit(compiler::enableJIT(level))
  work
}

# Under Rscript, Python answers on standard input each question put on standard output.
ask_through_pipe <- function() {
  answers <- file("stdin", "r")
  function(values) {
    cat("lbreport?", sprintf("%.17g", values), "\n")
    flush(stdout())
    as.numeric(readLines(answers, 1))
  }
}
