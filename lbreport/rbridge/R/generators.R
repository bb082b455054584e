# Families made from another by a prefix, written from the base's density g and cdf G.
# `base` is a family, biased to `order`; if `weighted`, its first parameter adds to that.
generated <- function(kind, base, order, weighted) {
  parts <- function(p) {
    own <- if (kind == "inverse") p else p[-length(p)]
    c <- order + if (weighted) own[[1]] else 0
    if (weighted) own <- own[-1]
    mass <- if (c == 0) 0 else do.call(base$logm, c(list(c), own))
    list(
      a = p[[length(p)]],
      g = function(x) do.call(base$logd, c(list(x), own)) + c * log(x) - mass,
      G = function(x, lower = TRUE) do.call(base$logp, c(list(x, c, lower), own))
    )
  }
  past <- function(x, a, f, otherwise) replace(rep(otherwise, length(x)), x > a, f(x[x > a] - a))
  logd <- function(x, ...) with(parts(list(...)), switch(kind,
    exponentiated = log(a) + (g(x) - G(x)) + a * G(x),
    inverse = g(1 / x) - 2 * log(x),
    marshall_olkin = log(a) + g(x) - 2 * log_add(list(G(x), log(a) + G(x, FALSE))),
    transmuted = g(x) + log_add(list(log1p(-a) + G(x), log1p(a) + G(x, FALSE))),
    cured = log1p(-a) + g(x),
    shifted = past(x, a, g, -Inf)
  ))
  plain <- function(q, lower, ...) with(parts(list(...)), switch(kind,
    exponentiated = if (lower) a * G(q) else ifelse(G(q, FALSE) < -30, log(a) + G(q, FALSE), log(-expm1(a * G(q)))),
    inverse = G(1 / q, !lower),
    marshall_olkin = plogis(G(q) - G(q, FALSE) - log(a), lower.tail = lower, log.p = TRUE),
    transmuted = G(q, lower) + log_add(list(G(q, lower), log1p(if (lower) a else -a) + G(q, !lower))),
    cured = log_add(list(log1p(-a) + G(q, lower), if (lower) -Inf else log(a))),
    shifted = past(q, a, function(x) G(x, lower), if (lower) -Inf else 0)
  ))
  log_area <- function(q, c, lower, ...) {
    log_area_under(function(x) logd(x, ...), q, c, lower, if (kind == "shifted") parts(list(...))$a else 0)
  }
  list(
    logd = logd,
    logm = function(c, ...) {
      if (kind == "inverse" && order == 0 && !weighted) {
        closed <- suppressWarnings(base$logm(-c, ...))
        if (is.finite(closed) && is.finite(suppressWarnings(base$logp(1, -c, TRUE, ...)))) return(closed)
      }
      log_area(0, c, FALSE, ...)
    },
    logp = function(q, c, lower, ...) if (c == 0) plain(q, lower, ...) else log_area(q, c, lower, ...) - log_area(0, c, FALSE, ...),
    guess = function(m, s) {
      c(if (weighted) 0.5, base$guess(if (kind == "inverse") 1 / m else m, s), switch(kind, inverse = NULL, transmuted = 0, cured = 0.3, shifted = m * exp(-4 * s), 1))
    }
  )
}

# Two components of `base`, after the first one's share. In a fit, the parameters at place `shape` in each may differ
# by a factor of `ratio`, and the one with the smaller mode of log x comes first.
mixed <- function(base, shape, ratio) {
  halves <- function(p) split(unname(p[-1]), rep(1:2, each = (length(p) - 1) / 2))
  both <- function(f, p) Map(function(own, share) log(share) + f(own), halves(p), c(p[[1]], 1 - p[[1]]))
  mass <- function(c, own) if (c == 0) 0 else do.call(base$logm, c(list(c), own))
  tail <- function(q, c, lower, own) do.call(base$logp, c(list(q, c, lower), own))
  logm <- function(c, ...) log_add(both(function(own) mass(c, own), list(...)))
  list(
    logd = function(x, ...) log_add(both(function(own) do.call(base$logd, c(list(x), own)), list(...))),
    logm = logm,
    logp = function(q, c, lower, ...) log_add(both(function(own) mass(c, own) + tail(q, c, lower, own), list(...))) - logm(c, ...),
    guess = function(m, s) c(0.5, base$guess(m * exp(-0.7 * s), 0.7 * s), base$guess(m * exp(0.7 * s), 0.7 * s)),
    allows = function(p, free) {
      shapes <- 1 + shape + c(0, (length(p) - 1) / 2)
      !shape || !any(free[shapes]) || abs(diff(log(p[shapes]))) <= log(ratio) + 1e-9
    },
    ordered = function(p) {
      own <- lapply(halves(p), as.list)
      height <- function(t, own) max(do.call(base$logd, c(list(exp(t)), own)) + t, -1e300, na.rm = TRUE)
      mode <- function(own) optimize(height, mass(0.01, own) / 0.01 + c(-1, 1) * 5, own = own, maximum = TRUE, tol = 1e-8)$maximum
      swap <- tryCatch(mode(own[[1]]) > mode(own[[2]]), error = function(e) FALSE)
      if (swap) unname(c(1 - p[1], unlist(own[2:1]))) else p
    }
  )
}
