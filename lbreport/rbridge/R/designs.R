# The likelihood under each sampling design, sharing no code with the Python side.
# A law is a list of logd(x, rows) and logp(q, rows, lower), for values in those rows of the data.

# The family size-biased to `order`, with each row's lifetime stretched by exp(eta).
biased_law <- function(family, own, order, eta) {
  log_moment <- if (order == 0) 0 else do.call(family$logm, c(list(order), own))
  # Beyond this, the terms cancel so heavily that their sum is rounding noise.
  if (!is.finite(log_moment) || abs(log_moment) > 1e7) log_moment <- NA
  of_rows <- if (any(eta != 0)) function(rows) eta[rows] else function(rows) 0
  list(
    log_moment = log_moment,
    logd = function(x, rows) {
      shift <- of_rows(rows)
      u <- x * exp(-shift)
      do.call(family$logd, c(list(u), own)) + (if (order == 0) 0 else order * log(u) - log_moment) - shift
    },
    logp = function(q, rows, lower) do.call(family$logp, c(list(q * exp(-of_rows(rows)), order, lower), own)) + 0 * log_moment
  )
}

named_weights <- list(
  offset = function(x, width) log(x + width),
  saturating = function(x, scale) pexp(x, 1 / scale, log.p = TRUE),
  logistic = function(x, midpoint, spread) plogis(x, midpoint, spread, log.p = TRUE),
  capped = function(x, limit) log(pmin(x, limit)),
  growth = function(x, rate) -rate * x
)

# A user's own weight arrives as a Chebyshev series for log w between each pair of edges of log x.
log_weight <- function(weight, x) {
  if (!is.null(weight$name)) return(do.call(named_weights[[weight$name]], c(list(x), as.list(weight$arguments))))
  panel <- findInterval(log(x), weight$edges, all.inside = TRUE)
  u <- pmin(pmax(2 * (log(x) - weight$edges[panel]) / diff(weight$edges)[panel] - 1, -1), 1)
  logs <- rowSums(weight$series[panel, , drop = FALSE] * cos(outer(acos(u), seq_len(ncol(weight$series)) - 1)))
  replace(logs, x %in% weight$marks, weight$at_marks[match(x, weight$marks, 0)])
}

# A Gauss-Legendre rule over log x, with a panel's end at every time that a tail is wanted from.
weight_rule <- function(model, data) {
  censored <- if (is.null(data$upper)) FALSE else data$lower < data$upper
  times <- c(data$lower[censored], data$upper[censored], data$entry, data$right_truncation)
  cuts <- sort(unique(c(model$edges, log(as.numeric(times[times > 0 & times < Inf])))))
  j <- 1:7
  jacobi <- matrix(0, 8, 8)
  jacobi[cbind(j, j + 1)] <- jacobi[cbind(j + 1, j)] <- j / sqrt(4 * j^2 - 1)
  e <- eigen(jacobi, symmetric = TRUE)
  function(start = -Inf) {
    ends <- if (start > cuts[1]) pmax(cuts, start) else cuts
    t <- outer((e$values + 1) / 2, diff(ends)) + rep(ends[-length(ends)], each = 8)
    list(cuts = cuts, x = exp(as.vector(t)), log_terms = log_weight(model$selection, exp(as.vector(t))) + as.vector(t + log(outer(e$vectors[1, ]^2, diff(ends)))))
  }
}

weighted_law <- function(base, rule, weight, eta) {
  first <- match(unique(eta), eta)
  column <- match(eta, unique(eta))
  logs <- matrix(base$logd(rule$x, rep(first, each = length(rule$x))) + rule$log_terms, length(rule$x))
  logs[is.nan(logs)] <- -Inf
  peak <- apply(logs, 2, max)
  mass <- matrix(colSums(matrix(exp(logs - rep(peak, each = nrow(logs))), 8)), ncol = length(first))
  # Below the rule, the weight is as good as constant.
  bottom <- exp(rule$cuts[1])
  before <- exp(log_weight(weight, bottom) + base$logp(rep(bottom, length(first)), first, TRUE) - peak)
  total <- ifelse(mass[nrow(mass), ] > 1e-3 * colSums(mass), NA, before + colSums(mass))
  list(
    logd = function(x, rows) base$logd(x, rows) + log_weight(weight, x) - (log(total) + peak)[column[rows]],
    logp = function(q, rows, lower) {
      sums <- if (lower) apply(rbind(before, mass), 2, cumsum) else apply(rbind(mass, 0), 2, function(m) rev(cumsum(rev(m))))
      log(sums[cbind(match(log(q), rule$cuts), column[rows])] / total[column[rows]])
    }
  )
}

# Each takes the population's law and its length-biased form, and gives the law of what was recorded.
cross_sections <- list(
  prevalent = function(population, biased, log_mean) {
    list(logd = biased$logd, logp = function(q, rows, lower) population$logp(q, rows, lower) - log_mean[rows])
  },
  current_duration = function(population, biased, log_mean) {
    logd <- function(x, rows) ifelse(x > 0, population$logp(pmax(x, 1e-300), rows, FALSE), 0) - log_mean[rows]
    logp <- function(q, rows, lower) {
      log(exp(biased$logp(q, rows, lower)) + (if (lower) 1 else -1) * q * exp(logd(q, rows)))
    }
    list(logd = logd, logp = logp)
  }
)

# The log of the chance that each of these rows lies between `from` and `to`.
log_chance <- function(law, from, to, rows) {
  logs <- numeric(length(rows))
  above <- from > 0 & to == Inf
  below <- from == 0 & to < Inf
  both <- from > 0 & to < Inf
  if (any(above)) logs[above] <- law$logp(from[above], rows[above], FALSE)
  if (any(below)) logs[below] <- law$logp(to[below], rows[below], TRUE)
  if (any(both)) {
    tail <- function(q, lower) law$logp(q[both], rows[both], lower)
    left <- tail(to, TRUE)
    right <- tail(from, FALSE)
    logs[both] <- ifelse(left < right, left + log(-expm1(tail(from, TRUE) - left)), right + log(-expm1(tail(to, FALSE) - right)))
  }
  logs
}

# The log-likelihood as a function of c(order if estimated, the family's parameters, coefficients).
make_loglik <- function(family, model, data) {
  n <- length(data$lower)
  given <- function(column, otherwise) if (is.null(column)) rep_len(otherwise, n) else column
  lower <- data$lower
  upper <- given(data$upper, lower)
  exact <- which(lower == upper)
  censored <- which(lower < upper)
  entry <- given(if (model$design != "prevalent") data$entry, 0)
  limit <- given(data$right_truncation, Inf)
  truncated <- which(entry > 0 | limit < Inf)
  counts <- given(data$weights, 1)
  slopes <- if (is.null(data$exog)) 0 else ncol(data$exog)
  rule_from <- if (!is.null(model$selection)) weight_rule(model, data)
  rule <- if (!is.null(rule_from)) rule_from()
  function(values) {
    order <- model$order + if (model$weighted) values[1] else 0
    own <- as.list(unname(values[(1 + model$weighted):(length(values) - slopes)]))
    eta <- if (slopes) as.vector(data$exog %*% values[length(values) - slopes + seq_len(slopes)]) else numeric(n)
    law <- biased_law(family, own, order, eta)
    if (is.na(law$log_moment)) return(NA)
    if (!is.null(rule)) law <- weighted_law(law, if (is.na(model$threshold)) rule else rule_from(log(values[model$threshold])), model$selection, eta)
    if (model$design != "ordinary") {
      population <- biased_law(family, own, order - 1, eta)
      biased <- law
      law <- cross_sections[[model$design]](population, biased, biased$log_moment - population$log_moment + eta)
    }
    total <- if (length(exact)) sum(counts[exact] * law$logd(lower[exact], exact)) else 0
    if (length(censored)) total <- total + sum(counts[censored] * log_chance(law, lower[censored], upper[censored], censored))
    if (length(truncated)) total <- total - sum(counts[truncated] * log_chance(law, entry[truncated], limit[truncated], truncated))
    total
  }
}
