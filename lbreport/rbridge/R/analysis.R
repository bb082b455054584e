# Fits one family with optim, nlminb and nlm, and keeps the best run.
analyse <- function(family, model) {
  runs <- refit(family, model, observed)$runs
  best <- runs[which.max(runs[, 1]), ]
  count <- length(model$names)
  estimate <- best[2 + seq_len(count)]
  estimate[model$logged] <- exp(estimate[model$logged])
  se <- best[2 + count + seq_len(count)] * ifelse(model$logged, estimate, 1)
  if (!is.null(observed[["unit"]]) && any(abs(se / model$se - 1) > 0.01, na.rm = TRUE)) {
    stop("Under the sampling plan, R's standard errors are ", toString(signif(se, 4)), ", and lbreport's ", toString(signif(model$se, 4)))
  }
  list(estimates = data.frame(estimate, se, row.names = model$names), llf = best[[1]], k = model$k, lbreport_llf = model$llf)
}

show_fits <- function(fits) {
  n <- if (is.null(observed$weights)) length(observed$lower) else sum(observed$weights)
  figure <- function(name) vapply(fits, function(fit) fit[[name]], 0)
  table <- data.frame(llf = figure("llf"), lbreport_llf = figure("lbreport_llf"), k = figure("k"))
  table$aic <- 2 * table$k - 2 * table$llf
  table$bic <- log(n) * table$k - 2 * table$llf
  cat(variable, ": ", n, " values\n", sep = "")
  for (name in names(fits)) {
    cat("\n", name, "\n", sep = "")
    print(fits[[name]]$estimates, digits = 6)
  }
  cat("\n")
  print(table[order(table$aic), ], digits = 9)
  better <- table$llf > table$lbreport_llf + 1e-5 + 1e-10 * abs(table$llf)
  if (any(better)) stop("R found a higher likelihood than lbreport for ", toString(rownames(table)[better]))
  invisible(table)
}
