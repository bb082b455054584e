# Maximum likelihood in base R, for a family from lifetime_families and any sampling design.

# A family from a density alone; its moments and tails come from integrate().
family_from_density <- function(density, centre, count) {
  logd <- function(x, ...) if ("log" %in% names(formals(density))) density(x, ..., log = TRUE) else log(density(x, ...))
  log_area <- function(from, to, c, ...) {
    integrand <- function(t) {
      height <- exp(logd(centre * exp(t), ...) + (c + 1) * t)
      ifelse(is.finite(height), height, 0)
    }
    cuts <- unique(pmin(pmax(c(-Inf, -6, -2, -0.5, 0, 0.5, 2, 6, Inf), log(from / centre)), log(to / centre)))
    pieces <- vapply(seq_len(length(cuts) - 1), function(i) integrate(integrand, cuts[i], cuts[i + 1], rel.tol = 1e-10, abs.tol = 0)$value, 0)
    log(sum(pieces)) + (c + 1) * log(centre)
  }
  list(
    logd = logd,
    logm = function(c, ...) log_area(0, Inf, c, ...),
    logp = function(q, c, lower, ...) {
      ends <- sort(unique(q), decreasing = !lower)
      from <- c(if (lower) 0 else Inf, ends[-length(ends)])
      slices <- vapply(seq_along(ends), function(i) log_area(min(from[i], ends[i]), max(from[i], ends[i]), c, ...), 0)
      log(cumsum(exp(slices - log_area(0, Inf, c, ...))))[match(q, ends)]
    },
    guess = function(m, s) rep(1, count)
  )
}

# Every free parameter is searched over the whole line, through a log or a logit of its range.
to_range <- function(lower, upper) {
  both <- which(is.finite(lower) & is.finite(upper))
  above <- which(is.finite(lower) & !is.finite(upper))
  below <- which(!is.finite(lower) & is.finite(upper))
  function(u) {
    u[above] <- lower[above] + exp(u[above])
    if (length(below)) u[below] <- upper[below] - exp(-u[below])
    if (length(both)) u[both] <- lower[both] + (upper - lower)[both] * plogis(u[both])
    u
  }
}

to_line <- function(value, lower, upper) {
  margin <- pmax(abs(value) * 1e-15, 1e-300)
  value <- pmin(pmax(value, lower + margin), upper - margin)
  above <- ifelse(is.finite(lower), log(value - lower), 0)
  ifelse(is.finite(lower) | is.finite(upper), above - ifelse(is.finite(upper), log(upper - value), 0), value)
}

optimisers <- list(
  optim = function(start, cost) {
    # In many dimensions Nelder-Mead crawls, and serves only to bring BFGS within reach.
    if (length(start) > 1) start <- optim(start, cost, control = list(reltol = 1e-12, maxit = if (length(start) > 3) 200 else 1000))$par
    optim(start, cost, method = "BFGS", control = list(reltol = 1e-13, ndeps = rep(1e-5, length(start))))$par
  },
  nlminb = function(start, cost) nlminb(start, cost, control = list(rel.tol = 1e-12, iter.max = 300, eval.max = 600))$par,
  nlm = function(start, cost) nlm(cost, start, gradtol = 1e-8, steptol = 1e-9, stepmax = 10, iterlim = 200)$estimate
)

# Standard errors on the line. Rescaling by a first Hessian makes the second accurate along ridges.
# Under a sampling plan they come from the sandwich, for which `terms` gives each row's part of the log-likelihood.
line_errors <- function(cost, at, terms, data) {
  axes <- diag(0.1, length(at))
  for (round in 1:3) {
    hessian <- optimHess(0 * at, function(z) cost(at + as.vector(axes %*% z)), control = list(ndeps = rep(c(1e-4, 1e-3, 2e-3)[round], length(at))))
    e <- eigen(hessian, symmetric = TRUE)
    axes <- axes %*% e$vectors %*% diag(1 / sqrt(abs(e$values)), length(at))
  }
  if (any(e$values <= 0)) return(NA * at)
  if (is.null(data[["unit"]])) return(sqrt(rowSums(axes^2)))
  scores <- apply(axes, 2, function(axis) (terms(at + 1e-3 * axis) - terms(at - 1e-3 * axis)) / 2e-3)
  sqrt(rowSums((axes %*% score_covariance(scores, data)) * axes))
}

own_starts <- function(family, model, data, free) {
  typical <- log(if (is.null(data$upper)) data$lower else ifelse(data$lower > 0, data$lower, data$upper))
  typical <- typical[is.finite(typical)]
  spread <- if (length(typical) > 1 && sd(typical) > 0) sd(typical) else 1
  slopes <- if (is.null(data$exog)) 0 else ncol(data$exog)
  guess <- c(if (model$weighted) 0.5, family$guess(exp(mean(typical)), spread), numeric(slopes))
  inside <- guess > model$lower & guess < model$upper
  centre <- ifelse(inside, to_line(guess, model$lower, model$upper), 0)[free]
  moving <- (seq_along(guess) <= length(guess) - slopes)[free]
  # Fixed offsets rather than random ones, which would disturb the user's random seed.
  offsets <- rbind(0, c(2.5, 0.7, -1), c(-2.5, -0.7, 1), c(1, -1, 2.5), c(-1, 1, -2.5))
  if (isTRUE(model$one_start)) offsets <- offsets[1, , drop = FALSE]
  lapply(seq_len(nrow(offsets)), function(i) centre + moving * rep_len(offsets[i, ], length(centre)))
}

# Many rows as a few: in each narrow cell of log x, two weighted values with the cell's first three moments.
# NULL unless each row is exact or right-censored, and all follow one smooth law.
pool_rows <- function(model, data, cells = 200) {
  simple <- !any(names(data) %in% c("entry", "right_truncation", "start_window", "exog")) && is.null(model$selection) && is.na(model$threshold)
  upper <- if (is.null(data$upper)) data$lower else data$upper
  if (!simple || !isTRUE(model$pool) || any(data$lower == 0 | (upper > data$lower & upper < Inf))) return(NULL)
  t <- log(data$lower)
  w <- row_weights(model, data)
  # Half the cuts are even in log x, and half in rank.
  cuts <- sort(c(seq(min(t), max(t), length.out = cells / 2), quantile(t, (1 - cospi(1:(cells / 2) / (cells / 2))) / 2, names = FALSE)))
  cell <- 2L * findInterval(t, cuts) + (upper == Inf)
  gap <- t - cuts[cell %/% 2L]
  sums <- rowsum(cbind(w, w * gap, w * gap^2, w * gap^2 * gap), cell)
  cell <- as.integer(rownames(sums))
  m <- sums / sums[, 1]
  variance <- pmax(m[, 3] - m[, 2]^2, 0)
  skew <- ifelse(variance > 1e-8 * m[, 3], (m[, 4] - 3 * m[, 2] * variance - m[, 2]^3) / variance / 2, 0)
  reach <- sqrt(skew^2 + variance)
  share <- ifelse(reach > 0, (1 - skew / reach) / 2, 0.5)
  x <- exp(cuts[cell %/% 2L] + m[, 2] + skew + c(-reach, reach))
  list(lower = unname(x), upper = unname(ifelse(rep(cell %% 2L == 1L, 2), Inf, x)), weights = unname(sums[, 1] * c(1 - share, share)))
}

# `model$points` has a row for each point that lbreport supplies; the first `model$starts` are starts.
# Returns R's log-likelihood at each, and for each optimiser its best log-likelihood, its best from R's
# own starts alone, its estimates and their standard errors.
refit <- function(family, model, data, loglik = NULL) suppressWarnings({
  is_own <- is.null(loglik)
  few <- if (is_own) pool_rows(model, data)
  if (is_own) loglik <- make_loglik(family, model, data)
  # A likelihood from Python has no terms by row, and so no sandwich.
  has_errors <- model$regular && (is_own || is.null(data[["unit"]]))
  free <- is.na(model$fixed)
  stretch <- model$stretch[free]
  in_range <- to_range(model$lower[free], model$upper[free])
  values <- function(u) replace(model$fixed, free, in_range(u / stretch))
  # A mixture constrains its own parameters, which come after any order of bias and before any coefficients.
  inner <- model$weighted + seq_along(family$guess(1, 1))
  allowed <- function(u) is.null(family$allows) || isTRUE(family$allows(values(u)[inner], free[inner]))
  ordered <- function(u) {
    if (is.null(family$ordered) || anyNA(u)) return(u)
    to_line(replace(values(u), inner, family$ordered(values(u)[inner])), model$lower, model$upper)[free] * stretch
  }
  cost_by <- function(loglik) function(u) {
    height <- if (all(is.finite(u)) && allowed(u)) tryCatch(loglik(values(u)), error = function(e) NA) else NA
    if (is.finite(height)) min(-height, 1e100) else 1e100
  }
  # Truncation divides one tiny chance by another. Where their logs are huge, the difference is rounding noise.
  whole <- data[setdiff(names(data), c("entry", "right_truncation"))]
  untruncated <- if (is_own && length(whole) < length(data)) make_loglik(family, model, whole)
  is_noise <- function(u) !is.null(untruncated) && abs(cost_by(untruncated)(u)) > 1e9 + 1e3 * abs(cost_by(loglik)(u))
  at_points <- apply(model$points, 1, function(point) as.numeric(loglik(point)))
  # The optimisers climb on pooled rows if those give the same likelihood, but every height reported is of all rows.
  pooled <- if (!is.null(few)) make_loglik(family, model, few)
  faithful <- !is.null(few) && isTRUE(max(abs(apply(model$points, 1, pooled) - at_points)) < 1e-4 + 1e-8 * length(data$lower))
  cost <- cost_by(if (faithful) pooled else loglik)
  ours <- to_line(model$points[which.max(replace(at_points, is.na(at_points), -Inf)[seq_len(model$starts)]), ], model$lower, model$upper)[free]
  # Where the likelihood is unbounded, a distant start only finds the spike. R then climbs back from close by.
  own <- if (isTRUE(model$local)) list(ours + 0.05, ours - 0.05) else own_starts(family, model, data, free)
  starts <- lapply(c(own, list(ours)), `*`, stretch)
  runs <- t(vapply(optimisers, function(optimiser) {
    ends <- lapply(starts, function(start) {
      if (!any(free) || cost(start) >= 1e100) start else tryCatch(ordered(optimiser(start, cost)), error = function(e) NA * start)
    })
    heights <- -vapply(ends, cost_by(loglik), 0)
    heights[heights <= -1e100 | vapply(ends, is_noise, TRUE)] <- -Inf
    best <- ends[[which.max(heights)]]
    slope <- (in_range(best / stretch + 1e-5) - in_range(best / stretch - 1e-5)) / 2e-5
    errors <- if (has_errors && any(free)) tryCatch(line_errors(cost, best, function(u) loglik(values(u), TRUE), data) / stretch * slope, error = function(e) NA) else NA
    c(max(heights), max(heights[-length(heights)]), values(best), replace(NA * model$fixed, free, errors))
  }, numeric(2 + 2 * length(free))))
  list(at_points = at_points, runs = runs)
})
