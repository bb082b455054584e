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

# Gauss and Legendre's nodes and weights on (0, 1).
gauss_rule <- function(count) {
  j <- seq_len(count - 1)
  jacobi <- matrix(0, count, count)
  jacobi[cbind(j, j + 1)] <- jacobi[cbind(j + 1, j)] <- j / sqrt(4 * j^2 - 1)
  e <- eigen(jacobi, symmetric = TRUE)
  list(nodes = (e$values + 1) / 2, weights = e$vectors[1, ]^2)
}
gauss4 <- gauss_rule(4)
gauss8 <- gauss_rule(8)

# A Gauss-Legendre rule over log x, with a panel's end at every time that a tail is wanted from.
weight_rule <- function(model, data) {
  censored <- if (is.null(data$upper)) FALSE else data$lower < data$upper
  times <- c(data$lower[censored], data$upper[censored], data$entry, data$right_truncation)
  cuts <- sort(unique(c(model$edges, log(as.numeric(times[times > 0 & times < Inf])))))
  function(start = -Inf) {
    ends <- if (start > cuts[1]) pmax(cuts, start) else cuts
    t <- outer(gauss8$nodes, diff(ends)) + rep(ends[-length(ends)], each = 8)
    list(cuts = cuts, ends = ends, x = exp(as.vector(t)), log_terms = log_weight(model$selection, exp(as.vector(t))) + as.vector(t + log(outer(gauss8$weights, diff(ends)))))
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
      cut <- pmax(findInterval(log(q), rule$cuts), 1)
      area <- sums[cbind(cut, column[rows])]
      # A time between two cuts needs a part of its panel.
      width <- log(q) - rule$ends[cut]
      if (length(off <- which(width > 0))) {
        x <- exp(as.vector(outer(gauss8$nodes, width[off])) + rep(rule$ends[cut[off]], each = 8))
        at <- rep(rows[off], each = 8)
        part <- colSums(matrix(x * exp(base$logd(x, at) + log_weight(weight, x) - peak[column[at]]) * gauss8$weights, 8)) * width[off]
        area[off] <- pmax(area[off] + if (lower) part else -part, 0)
      }
      log(area / total[column[rows]])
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

# The mean of each tail of `law` over the `window` before each of `times`, for rows whose laws differ only in scale.
# `row` is the first. The tails are integrated numerically, on panels that end at every time and crowd towards 0 and any threshold.
window_means <- function(law, times, window, eta, row, threshold) {
  to <- times * exp(-eta)
  from <- pmax(times - window, 0) * exp(-eta)
  least <- min(to, from[from > 0])
  cuts <- c(0, least * exp(-(1:16)^2 / 16), exp(seq(log(least), log(max(to)), by = 0.1)), threshold * (1 + c(0, 2^-(0:30))))
  cuts <- sort.int(unique(c(from, to, cuts[cuts < max(to)])), method = "quick")
  width <- diff(cuts)
  x <- (gauss4$nodes * rep(width, each = 4) + rep(cuts[-length(cuts)], each = 4)) * exp(eta[1])
  logs <- law$logp(x, rep(row, length(x)), TRUE)
  above <- -expm1(logs)
  if (length(far <- which(above < 1e-4))) above[far] <- exp(law$logp(x[far], rep(row, length(far)), FALSE))
  areas <- function(tail) .colSums(tail * gauss4$weights, 4, length(width)) * width
  before <- c(0, cumsum(areas(exp(logs))))
  after <- c(rev(cumsum(rev(areas(above)))), 0)
  i <- match(from, cuts)
  j <- match(to, cuts)
  cbind((before[j] - before[i]) * exp(eta), (after[i] - after[j]) * exp(eta) + pmax(window - times, 0)) / window
}

# The law of the time since a window opened, in which the life began at a uniform moment. `times` has a row for each
# row of the data, with every time that a tail is wanted at. Rows that are `alike` differ only in scale.
delayed_law <- function(law, window, times, eta, alike, threshold) {
  force(law)
  wanted <- which(times > 0 & times < Inf & window > 0)
  row_of <- row(times)
  tails <- matrix(NA_real_, length(times), 2)
  for (group in unique(alike[row_of[wanted]])) {
    cells <- wanted[alike[row_of[wanted]] == group]
    rows <- row_of[cells]
    tails[cells, ] <- window_means(law, times[cells], window[rows], eta[rows], rows[1], threshold)
  }
  by_window <- function(rows, plain, delayed) {
    logs <- numeric(length(rows))
    wide <- window[rows] > 0
    if (any(wide)) logs[wide] <- delayed(wide)
    if (!all(wide)) logs[!wide] <- plain(!wide)
    logs
  }
  list(
    logd = function(x, rows) by_window(rows, function(i) law$logd(x[i], rows[i]), function(i) {
      log_chance(law, pmax(x[i] - window[rows[i]], 0), x[i], rows[i]) - log(window[rows[i]])
    }),
    logp = function(q, rows, lower) by_window(rows, function(i) law$logp(q[i], rows[i], lower), function(i) {
      column <- max.col(times[rows[i], , drop = FALSE] == q[i], "first")
      log(tails[rows[i] + nrow(times) * (column - 1), 2 - lower])
    })
  )
}

# Each recorded value as the interval that it stands for. Whole steps between two rounded times count from the start
# of the step in which the life began.
unrounded <- function(data, rounding) {
  if (is.null(rounding)) return(data)
  reach <- rounding$step * switch(rounding$kind, nearest = c(-0.5, 0.5), up = c(-1, 0), down = , both = c(0, 1))
  recorded <- data$lower == data$upper
  data$upper[recorded] <- data$upper[recorded] + reach[2]
  data$lower[recorded] <- pmax(data$lower + reach[1], if (is.null(data$entry)) 0 else data$entry)[recorded]
  if (rounding$kind == "both") data$start_window <- rep(rounding$step, length(recorded))
  data
}

# Each row's count, times one over its chance of being drawn, scaled so that the total is the number of values.
row_weights <- function(model, data) {
  counts <- if (is.null(data$weights)) rep(1, length(data$lower)) else data$weights
  weights <- counts
  if (!is.null(data$sampling_weights)) weights <- weights * data$sampling_weights / max(data$sampling_weights)
  if (!is.null(data$bias_by)) weights <- weights * (data$bias_by / min(data$bias_by))^-model$bias_by
  weights * (sum(counts) / sum(weights))
}

# For each row, the first that equals it in every column. Where few rows are tied, each stands for itself.
first_alike <- function(table) {
  first_of <- function(table) {
    first <- numeric(nrow(table))
    for (j in seq_len(ncol(table))) {
      key <- first * nrow(table) + match(table[, j], table[, j])
      first <- match(key, key)
    }
    first
  }
  probe <- first_of(table[seq(1, nrow(table), by = 1 + nrow(table) %/% 2000), , drop = FALSE])
  if (length(unique(probe)) > 0.9 * length(probe)) seq_len(nrow(table)) else first_of(table)
}

# The log-likelihood as a function of c(order if estimated, the family's parameters, coefficients); or each row's
# weighted term of it. Tied rows are worked out once.
make_loglik <- function(family, model, data) {
  data <- unrounded(data, model$rounding)
  weights <- row_weights(model, data)
  data <- data[intersect(names(data), c("lower", "upper", "entry", "right_truncation", "start_window", "exog"))]
  first <- first_alike(do.call(cbind, data))
  kept <- unique(first)
  place <- match(first, kept)
  n <- length(kept)
  counts <- if (n < length(place)) as.vector(rowsum(weights, place)) else weights
  data <- lapply(data, function(column) if (is.matrix(column)) column[kept, , drop = FALSE] else column[kept])
  given <- function(column, otherwise) if (is.null(column)) rep_len(otherwise, n) else column
  lower <- data$lower
  upper <- given(data$upper, lower)
  exact <- which(lower == upper)
  censored <- which(lower < upper)
  entry <- given(if (model$design != "prevalent") data$entry, 0)
  limit <- given(data$right_truncation, Inf)
  truncated <- which(entry > 0 | limit < Inf)
  slopes <- if (is.null(data$exog)) 0 else ncol(data$exog)
  rule_from <- if (!is.null(model$selection)) weight_rule(model, data)
  rule <- if (!is.null(rule_from)) rule_from()
  function(values, by_row = FALSE) {
    order <- model$order + if (model$weighted) values[1] else 0
    own <- as.list(unname(values[(1 + model$weighted):(length(values) - slopes)]))
    eta <- if (slopes) as.vector(data$exog %*% values[length(values) - slopes + seq_len(slopes)]) else numeric(n)
    threshold <- if (!is.na(model$threshold)) values[model$threshold]
    law <- biased_law(family, own, order, eta)
    if (is.na(law$log_moment)) return(NA)
    if (!is.null(rule)) law <- weighted_law(law, if (is.null(threshold)) rule else rule_from(log(threshold)), model$selection, eta)
    if (model$design != "ordinary") {
      population <- biased_law(family, own, order - 1, eta)
      biased <- law
      law <- cross_sections[[model$design]](population, biased, biased$log_moment - population$log_moment + eta)
    }
    if (!is.null(data$start_window)) {
      law <- delayed_law(law, data$start_window, cbind(lower, upper, entry, limit), eta, if (is.null(rule)) numeric(n) else eta, threshold)
    }
    terms <- numeric(n)
    if (length(exact)) terms[exact] <- law$logd(lower[exact], exact)
    if (length(censored)) terms[censored] <- log_chance(law, lower[censored], upper[censored], censored)
    if (length(truncated)) terms[truncated] <- terms[truncated] - log_chance(law, entry[truncated], limit[truncated], truncated)
    if (by_row) weights * terms[place] else sum(counts * terms)
  }
}

# The covariance of the sum of the rows' weighted `scores`. Units are clusters, or else rows, and were drawn
# independently within strata. A cluster with no rows has a total of 0, and a row with a count is that many units.
# A unit that is alone in its stratum is measured from 0, the mean of all.
score_covariance <- function(scores, data) {
  stratum <- data$unit_stratum
  repeats <- if (is.null(data$unit_repeats)) rep(1, length(stratum)) else data$unit_repeats
  totals <- matrix(0, length(stratum), ncol(scores))
  totals[sort(unique(data$unit)), ] <- rowsum(scores, data$unit)
  size <- rowsum(repeats, stratum)[stratum]
  means <- rowsum(totals, stratum)[stratum, , drop = FALSE] / size * (size > 1)
  crossprod((totals / repeats - means) * sqrt(ifelse(size > 1, repeats * size / pmax(size - 1, 1e-9), repeats^2)))
}
