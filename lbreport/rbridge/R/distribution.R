# d, p, q and r functions for one size-biased family, with the conventions of R's own.
# `own` holds the family's parameters, and `valid` says whether they are in range.
lifetime_apply <- function(at, order, own, valid, f) {
  if (max(lengths(c(list(order, valid), own))) > 1) {
    one <- function(at, order, valid, ...) lifetime_apply(at, order, list(...), valid, f)
    return(as.numeric(do.call(mapply, c(list(one, at, order, valid), own))))
  }
  result <- as.numeric(at)
  known <- !is.na(at)
  result[known] <- if (isTRUE(valid) && any(known)) f(at[known], order, own) else NaN
  result
}

lifetime_d <- function(family, x, order, own, valid, log) {
  logs <- lifetime_apply(x, order, own, valid, function(x, order, own) {
    inside <- pmin(pmax(x, 1e-300), 1e300)
    bias <- if (order == 0) 0 else order * base::log(inside) - do.call(family$logm, c(list(order), own))
    height <- suppressWarnings(do.call(family$logd, c(list(inside), own))) + bias
    ifelse(x < 0 | x == Inf | (is.nan(height) & (x < 1e-100 | x > 1e100)) | (x == 0 & height < -200), -Inf, height)
  })
  if (log) logs else exp(logs)
}

lifetime_log_tail <- function(family, q, order, own, lower) {
  logs <- ifelse((q > 0) == lower, 0, -Inf)
  inside <- q > 0 & q < Inf
  if (any(inside)) logs[inside] <- pmin(do.call(family$logp, c(list(q[inside], order, lower), own)), 0)
  logs
}

lifetime_p <- function(family, q, order, own, valid, lower.tail, log.p) {
  logs <- lifetime_apply(q, order, own, valid, function(q, order, own) lifetime_log_tail(family, q, order, own, lower.tail))
  if (log.p) logs else exp(logs)
}

lifetime_q <- function(family, p, order, own, valid, lower.tail, log.p) {
  lifetime_apply(p, order, own, valid, function(p, order, own) {
    target <- if (log.p) p else suppressWarnings(log(p))
    possible <- !is.nan(target) & target <= 0
    target[!possible] <- -1
    # Bisection on log x, against whichever tail is the smaller.
    use_lower <- (target < log(0.5)) == lower.tail
    goal <- ifelse(target < log(0.5), target, log(-expm1(target)))
    low <- rep(-300, length(p))
    high <- rep(300, length(p))
    for (i in 1:58) {
      middle <- (low + high) / 2
      short <- logical(length(p))
      short[use_lower] <- lifetime_log_tail(family, exp(middle[use_lower]), order, own, TRUE) <= goal[use_lower]
      short[!use_lower] <- lifetime_log_tail(family, exp(middle[!use_lower]), order, own, FALSE) > goal[!use_lower]
      low <- ifelse(short, middle, low)
      high <- ifelse(short, high, middle)
    }
    ends <- goal == -Inf & (!use_lower | is.null(formals(family$logd)$location))
    # A quantile that the bisection never passes lies among those who never fail.
    ifelse(possible, ifelse(ends, ifelse(use_lower, 0, Inf), ifelse(high == 300, Inf, exp((low + high) / 2))), NaN)
  })
}
