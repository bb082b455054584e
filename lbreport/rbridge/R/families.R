# Each family, written from its printed density and moments, sharing no code with the Python side.
#   logd(x, ...)            log-density
#   logm(c, ...)            log E[X^c]
#   logp(q, c, lower, ...)  log tail probability of the form size-biased to order c
#   guess(m, s)             rough parameters for data whose logs have mean log(m) and sd s
# A parameter named log_* is passed as its logarithm, because the value itself can underflow.
lifetime_families <- list()

log_add <- function(terms) {
  peak <- do.call(pmax, terms)
  peak[!is.finite(peak)] <- 0
  peak + log(Reduce(`+`, lapply(terms, function(term) exp(term - peak))))
}

# Tail of the density proportional to x^c (a[1] + a[2] x + ...) exp(-rate x).
polynomial_tail <- function(q, c, lower, a, rate) {
  shapes <- c + seq_along(a)
  mass <- log(a) + lgamma(shapes) - shapes * log(rate)
  parts <- lapply(seq_along(a), function(j) {
    mass[j] + pgamma(q, shapes[j], rate, lower.tail = lower, log.p = TRUE)
  })
  log_add(parts) - log_add(as.list(mass))
}

# The family whose density is a polynomial times exp(-theta x). theta is its last parameter.
polynomial_family <- function(coefficients, guess = function(m, s) 2 / m) {
  rate <- function(...) rev(c(...))[1]
  log_mass <- function(c, ...) {
    a <- coefficients(...)
    log_add(as.list(log(a) + lgamma(c + seq_along(a)) - (c + seq_along(a)) * log(rate(...))))
  }
  list(
    logd = function(x, ...) {
      a <- coefficients(...)
      log(as.vector(outer(x, seq_along(a) - 1, `^`) %*% a)) - rate(...) * x - log_mass(0, ...)
    },
    logm = function(c, ...) log_mass(c, ...) - log_mass(0, ...),
    logp = function(q, c, lower, ...) polynomial_tail(q, c, lower, coefficients(...), rate(...)),
    guess = guess
  )
}

gauss_legendre <- local({
  j <- 1:15
  jacobi <- matrix(0, 16, 16)
  jacobi[cbind(j, j + 1)] <- jacobi[cbind(j + 1, j)] <- j / sqrt(4 * j^2 - 1)
  e <- eigen(jacobi, symmetric = TRUE)
  list(x = as.vector(outer((e$values + 1) / 2, 0:11, `+`)) / 12, w = rep(e$vectors[1, ]^2, 12) / 12)
})

# Log of the integral of x^c f(x) below or above each q, over panels between points far into both tails.
log_area_under <- function(logd, q, c, lower, start = 0) {
  cuts <- c(-700, 700)
  for (round in 1:3) {
    grid <- seq(cuts[1], cuts[2], length.out = 120)
    height <- logd(start + exp(grid)) + c * log(start + exp(grid)) + grid
    if (!any(is.finite(height))) return(NA * q)
    alive <- range(which(height > max(height[is.finite(height)]) - 45))
    if (alive[2] == 120 && round == 1) return(Inf + q)
    cuts <- grid[pmin(pmax(alive + c(-1, 1), 1), 120)]
  }
  ends <- pmin(pmax(log(pmax(q - start, 0)), cuts[1]), cuts[2])
  edges <- sort(unique(c(seq(cuts[1], cuts[2], length.out = 60), ends)))
  rule <- 1:16
  t <- outer(gauss_legendre$x[rule] * 12, diff(edges)) + rep(edges[-length(edges)], each = 16)
  logs <- logd(start + exp(as.vector(t))) + c * log(start + exp(as.vector(t))) + as.vector(t)
  logs[!is.finite(logs)] <- -Inf
  mass <- colSums(matrix(exp(logs - max(logs)), 16) * gauss_legendre$w[rule] * 12) * diff(edges)
  log(if (lower) c(0, cumsum(mass)) else c(rev(cumsum(rev(mass))), 0))[match(ends, edges)] + max(logs)
}

# Log of the integral of exp(v t - lam (cosh t - 1)) from each t outward, in the direction `side`.
bessel_outward <- function(t, side, v, lam) {
  height <- function(u) v * u - 2 * lam * sinh(u / 2)^2
  top <- height(t)
  reach <- rep(2^-30, length(t))
  for (i in 1:40) reach <- reach * ifelse(!is.na(top) & top - height(t + side * reach) < 45 & is.finite(top), 2, 1)
  area <- exp(height(t + outer(side * reach, gauss_legendre$x)) - top) %*% gauss_legendre$w
  ifelse(is.finite(top), top + log(reach * as.vector(area)), -Inf)
}

# log(2 exp(lam) K_v(lam))
log_bessel <- function(v, lam) {
  direct <- if (abs(v) < 100) log(2 * besselK(lam, abs(v), expon.scaled = TRUE)) else Inf
  if (is.finite(direct)) direct else log_add(as.list(bessel_outward(rep(asinh(v / lam), 2), c(-1, 1), v, lam)))
}

log_ig <- function(x, lam, theta) {
  log(lam / (theta * sqrt(2 * pi))) + 1.5 * log(theta / x) - (sqrt(x / theta) - lam * sqrt(theta / x))^2 / 2
}

log_lbig <- function(x, lam, theta) {
  -log(theta * sqrt(2 * pi)) + 0.5 * log(theta / x) - (sqrt(x / theta) - lam * sqrt(theta / x))^2 / 2
}

log_ig_moment <- function(c, lam, theta) c * log(lam * theta) + log_bessel(c - 0.5, lam) - log_bessel(0.5, lam)

# Orders 0 and 1 are two normal tails, which serve wherever their sum keeps its digits.
log_ig_tail <- function(q, c, lower, lam, theta) {
  if (!c %in% 0:1) return(integrated_ig_tail(q, c, lower, lam, theta))
  a <- sqrt(q / theta) - lam * sqrt(theta / q)
  b <- sqrt(q / theta) + lam * sqrt(theta / q)
  first <- pnorm(a, lower.tail = lower, log.p = TRUE)
  ratio <- (if (lower == (c == 0)) 1 else -1) * exp(2 * lam + pnorm(-b, log.p = TRUE) - first)
  delicate <- is.na(ratio) | pmax(b^2, 10) * abs(ratio) > 1e4 * (1 + ratio)
  logs <- pmin(first + log1p(pmax(ratio, -1)), 0)
  if (any(delicate)) logs[delicate] <- integrated_ig_tail(q[delicate], c, lower, lam, theta)
  logs
}

integrated_ig_tail <- function(q, c, lower, lam, theta) {
  t <- log(q / (lam * theta))
  side <- ifelse(t > asinh((c - 0.5) / lam), 1, -1)
  beyond <- pmin(bessel_outward(t, side, c - 0.5, lam) - log_bessel(c - 0.5, lam), 0)
  ifelse((side < 0) == lower, beyond, log(-expm1(beyond)))
}

# p IG + (1 - p) LBIG, with the two weights given separately so that neither is lost to rounding.
crack_parts <- function(c, lam, theta, p, rest) {
  list(log(p) + log_ig_moment(c, lam, theta), log(rest) + log_ig_moment(c + 1, lam, theta) - log(lam * theta))
}

crack_density <- function(x, lam, theta, p, rest) {
  log_add(list(log(p) + log_ig(x, lam, theta), log(rest) + log_lbig(x, lam, theta)))
}

crack_tail <- function(q, c, lower, lam, theta, p, rest) {
  mass <- crack_parts(c, lam, theta, p, rest)
  parts <- lapply(0:1, function(j) mass[[j + 1]] + log_ig_tail(q, c + j, lower, lam, theta))
  log_add(parts) - log_add(mass)
}

crack_guess <- function(m, s) c(1 / s^2, m * s^2)

## exponential
lifetime_families$exponential <- list(
  logd = function(x, theta) dexp(x, theta, log = TRUE),
  logm = function(c, theta) lgamma(c + 1) - c * log(theta),
  logp = function(q, c, lower, theta) polynomial_tail(q, c, lower, 1, theta),
  guess = function(m, s) 1 / m
)

## shifted_exponential
lifetime_families$shifted_exponential <- list(
  logd = function(x, location, scale) dexp(x - location, 1 / scale, log = TRUE),
  logm = function(c, location, scale) {
    location / scale + c * log(scale) + lgamma(c + 1) + pgamma(location / scale, c + 1, lower.tail = FALSE, log.p = TRUE)
  },
  logp = function(q, c, lower, location, scale) {
    beyond <- function(x) pgamma(x / scale, c + 1, lower.tail = FALSE, log.p = TRUE)
    above <- beyond(pmax(q, location)) - beyond(location)
    if (lower) log(-expm1(above)) else above
  },
  guess = function(m, s) c(m * exp(-4 * s), m * s)
)

## gamma
lifetime_families$gamma <- list(
  logd = function(x, shape, rate) dgamma(x, shape, rate, log = TRUE),
  logm = function(c, shape, rate) lgamma(c) - lbeta(shape, c) - c * log(rate),
  logp = function(q, c, lower, shape, rate) pgamma(q, shape + c, rate, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) c(1 / s^2, 1 / (m * s^2))
)

## weibull
lifetime_families$weibull <- list(
  logd = function(x, shape, log_scale) {
    log_z <- shape * (log(x) - log_scale)
    log(shape) - log(x) + log_z - exp(log_z)
  },
  logm = function(c, shape, log_scale) c * log_scale + lgamma(1 + c / shape),
  logp = function(q, c, lower, shape, log_scale) {
    pgamma(exp(shape * (log(q) - log_scale)), 1 + c / shape, lower.tail = lower, log.p = TRUE)
  },
  guess = function(m, s) c(1 / s, log(m))
)

## lognormal
lifetime_families$lognormal <- list(
  logd = function(x, mu, sigma) dlnorm(x, mu, sigma, log = TRUE),
  logm = function(c, mu, sigma) c * mu + (c * sigma)^2 / 2,
  logp = function(q, c, lower, mu, sigma) plnorm(q, mu + c * sigma^2, sigma, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) c(log(m) + s / 2, 2 * s)
)

## rayleigh
lifetime_families$rayleigh <- list(
  logd = function(x, sigma) log(x / sigma^2) - x^2 / (2 * sigma^2),
  logm = function(c, sigma) c * log(sigma * sqrt(2)) + lgamma(1 + c / 2),
  logp = function(q, c, lower, sigma) pchisq((q / sigma)^2, 2 + c, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) m
)

## nakagami
lifetime_families$nakagami <- list(
  logd = function(x, m, omega) log(2 * x) + dgamma(x^2, m, m / omega, log = TRUE),
  logm = function(c, m, omega) lgamma(c / 2) - lbeta(m, c / 2) + c / 2 * log(omega / m),
  logp = function(q, c, lower, m, omega) pgamma(q^2, m + c / 2, m / omega, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) c(0.25 / s^2, m^2)
)

## generalized_gamma
lifetime_families$generalized_gamma <- list(
  logd = function(x, shape, log_scale, k) {
    log_z <- shape * (log(x) - log_scale)
    of_log <- if (k > 100) log_z + dgamma(exp(log_z), k, log = TRUE) else k * log_z - exp(log_z) - lgamma(k)
    log(shape) - log(x) + of_log
  },
  logm = function(c, shape, log_scale, k) c * log_scale + lgamma(c / shape) - lbeta(k, c / shape),
  logp = function(q, c, lower, shape, log_scale, k) {
    log_z <- shape * (log(q) - log_scale)
    k <- k + c / shape
    near_zero <- pmin(k * log_z - lgamma(k + 1), 0)
    exact <- pgamma(exp(log_z), k, lower.tail = lower, log.p = TRUE)
    ifelse(log_z > -600, exact, if (lower) near_zero else log(-expm1(near_zero)))
  },
  guess = function(m, s) c(1 / s, log(m), 1)
)

## lindley
lifetime_families$lindley <- list(
  logd = function(x, theta) log(theta^2 / (1 + theta)) + log1p(x) - theta * x,
  logm = function(c, theta) lgamma(c + 1) + log((theta + c + 1) / (theta + 1)) - c * log(theta),
  logp = function(q, c, lower, theta) polynomial_tail(q, c, lower, c(1, 1), theta),
  guess = function(m, s) 1.5 / m
)

## quasi_lindley
lifetime_families$quasi_lindley <- list(
  logd = function(x, alpha, theta) log(theta / (alpha + 1)) + log(alpha + theta * x) - theta * x,
  logm = function(c, alpha, theta) lgamma(c + 1) + log((alpha + c + 1) / (alpha + 1)) - c * log(theta),
  logp = function(q, c, lower, alpha, theta) polynomial_tail(q, c, lower, c(alpha, theta), theta),
  guess = function(m, s) c(1, 1.5 / m)
)

## power_lindley
lifetime_families$power_lindley <- list(
  logd = function(x, alpha, log_theta) {
    log_y <- alpha * log(x)
    log(alpha) + 2 * log_theta - log_add(list(0, log_theta)) + log_add(list(0, log_y)) + log_y - log(x) - exp(log_theta + log_y)
  },
  logm = function(c, alpha, log_theta) {
    r <- c / alpha
    lgamma(r + 1) + log_add(list(log_theta, log(r + 1))) - log_add(list(log_theta, 0)) - r * log_theta
  },
  logp = function(q, c, lower, alpha, log_theta) {
    share <- plogis(c(log_theta, -log_theta))
    polynomial_tail(exp(log_theta + alpha * log(q)), c / alpha, lower, share, 1)
  },
  guess = function(m, s) c(1 / s, -log(m) / s)
)

## janardan
lifetime_families$janardan <- list(
  logd = function(x, alpha, theta) log(theta^2 / (alpha * (theta + alpha^2))) + log1p(alpha * x) - theta / alpha * x,
  logm = function(c, alpha, theta) {
    lgamma(c + 1) + c * log(alpha / theta) + log((theta + (c + 1) * alpha^2) / (theta + alpha^2))
  },
  logp = function(q, c, lower, alpha, theta) polynomial_tail(q, c, lower, c(1, alpha), theta / alpha),
  guess = function(m, s) c(1 / m, 1.5 / m^2)
)

## sujatha2
lifetime_families$sujatha2 <- list(
  logd = function(x, alpha, theta) log(theta^3 / (alpha * theta^2 + theta + 2)) + log(alpha + x + x^2) - theta * x,
  logm = function(c, alpha, theta) {
    top <- alpha * theta^2 + (c + 1) * theta + (c + 1) * (c + 2)
    lgamma(c + 1) - c * log(theta) + log(top / (alpha * theta^2 + theta + 2))
  },
  logp = function(q, c, lower, alpha, theta) polynomial_tail(q, c, lower, c(alpha, 1, 1), theta),
  guess = function(m, s) c(m + m^2, 2 / m)
)

## mirra
lifetime_families$mirra <- list(
  logd = function(x, alpha, theta) log(theta^3 / (alpha + theta^2)) + log1p(alpha * x^2 / 2) - theta * x,
  logm = function(c, alpha, theta) {
    lgamma(c + 1) - c * log(theta) + log((2 * theta^2 + alpha * (c + 1) * (c + 2)) / (2 * (alpha + theta^2)))
  },
  logp = function(q, c, lower, alpha, theta) polynomial_tail(q, c, lower, c(1, 0, alpha / 2), theta),
  guess = function(m, s) c(4 / m^2, 2 / m)
)

## darna
lifetime_families$darna <- list(
  logd = function(x, alpha, theta) {
    log(theta / (2 * alpha^2 + theta^2)) + log(2 * alpha + theta^4 * x^2 / (2 * alpha^3)) - theta * x / alpha
  },
  logm = function(c, alpha, theta) {
    top <- 2 * alpha^2 + theta^2 * (c + 1) * (c + 2) / 2
    lgamma(c + 1) + c * log(alpha / theta) + log(top / (2 * alpha^2 + theta^2))
  },
  logp = function(q, c, lower, alpha, theta) {
    polynomial_tail(q, c, lower, c(2 * alpha, 0, theta^4 / (2 * alpha^3)), theta / alpha)
  },
  guess = function(m, s) c(1, 1.5 / m)
)

## ailamujia
lifetime_families$ailamujia <- list(
  logd = function(x, theta) log(4 * theta^2 * x) - 2 * theta * x,
  logm = function(c, theta) lgamma(c + 2) - c * log(2 * theta),
  logp = function(q, c, lower, theta) polynomial_tail(q, c, lower, c(0, 1), 2 * theta),
  guess = function(m, s) 1 / m
)

## powered_inverse_rayleigh
lifetime_families$powered_inverse_rayleigh <- list(
  logd = function(x, alpha, log_theta) {
    log(2 * alpha) - log_theta - (2 * alpha + 1) * log(x) - exp(-log_theta - 2 * alpha * log(x))
  },
  logm = function(c, alpha, log_theta) {
    if (c < 2 * alpha) lgamma(1 - c / (2 * alpha)) - c * log_theta / (2 * alpha) else Inf
  },
  logp = function(q, c, lower, alpha, log_theta) {
    log_z <- -log_theta - 2 * alpha * log(q)
    k <- 1 - c / (2 * alpha)
    far <- pmin(k * log_z - lgamma(k + 1), 0)
    ifelse(log_z > -600, pgamma(exp(log_z), k, lower.tail = !lower, log.p = TRUE), if (lower) log(-expm1(far)) else far)
  },
  guess = function(m, s) c(1 + 0.5 / s, -(2 + 1 / s) * log(m))
)

## inverse_rayleigh
lifetime_families$inverse_rayleigh <- list(
  logd = function(x, theta) log(2 / theta) - 3 * log(x) - 1 / (theta * x^2),
  logm = function(c, theta) if (c < 2) lgamma(1 - c / 2) - c * log(theta) / 2 else Inf,
  logp = function(q, c, lower, theta) pgamma(1 / (theta * q^2), 1 - c / 2, lower.tail = !lower, log.p = TRUE),
  guess = function(m, s) 1 / m^2
)

## loglogistic
lifetime_families$loglogistic <- list(
  logd = function(x, shape, scale) dlogis(log(x), log(scale), 1 / shape, log = TRUE) - log(x),
  logm = function(c, shape, scale) if (c < shape) c * log(scale) + lbeta(1 + c / shape, 1 - c / shape) else Inf,
  logp = function(q, c, lower, shape, scale) {
    t <- shape * log(q / scale)
    a <- 1 + c / shape
    far <- pmin(-(2 - a) * t - log(2 - a) - lbeta(a, 2 - a), 0)
    left <- pbeta(plogis(t), a, 2 - a, lower.tail = lower, log.p = TRUE)
    right <- pbeta(plogis(-t), 2 - a, a, lower.tail = !lower, log.p = TRUE)
    ifelse(t < 0, left, ifelse(t < 600, right, if (lower) log(-expm1(far)) else far))
  },
  guess = function(m, s) c(2 + 1.5 / s, m)
)

## lomax
lifetime_families$lomax <- list(
  logd = function(x, shape, scale) log(shape / scale) - (shape + 1) * log1p(x / scale),
  logm = function(c, shape, scale) if (c < shape) c * log(scale) + log(shape) + lbeta(c + 1, shape - c) else Inf,
  logp = function(q, c, lower, shape, scale) {
    left <- pbeta(q / (q + scale), c + 1, shape - c, lower.tail = lower, log.p = TRUE)
    ifelse(q < scale, left, pbeta(scale / (q + scale), shape - c, c + 1, lower.tail = !lower, log.p = TRUE))
  },
  guess = function(m, s) c(4, 3 * m)
)

## inverse_gamma
lifetime_families$inverse_gamma <- list(
  logd = function(x, shape, rate) dgamma(1 / x, shape, rate, log = TRUE) - 2 * log(x),
  logm = function(c, shape, rate) if (c < shape) c * log(rate) + lbeta(shape - c, c) - lgamma(c) else Inf,
  logp = function(q, c, lower, shape, rate) pgamma(1 / q, shape - c, rate, lower.tail = !lower, log.p = TRUE),
  guess = function(m, s) c(3 + 1 / s^2, m * (1 + 1 / s^2))
)

## burr
lifetime_families$burr <- list(
  logd = function(x, shape, scale, k) {
    t <- shape * log(x / scale)
    log(k * shape / x) + plogis(t, log.p = TRUE) + k * plogis(-t, log.p = TRUE)
  },
  logm = function(c, shape, scale, k) {
    if (c < k * shape) c * log(scale) + log(k) + lbeta(1 + c / shape, k - c / shape) else Inf
  },
  logp = function(q, c, lower, shape, scale, k) {
    t <- shape * log(q / scale)
    a <- 1 + c / shape
    b <- k - c / shape
    far <- pmin(-b * t - log(b) - lbeta(a, b), 0)
    left <- pbeta(plogis(t), a, b, lower.tail = lower, log.p = TRUE)
    right <- pbeta(plogis(-t), b, a, lower.tail = !lower, log.p = TRUE)
    ifelse(t < 0, left, ifelse(t < 600, right, if (lower) log(-expm1(far)) else far))
  },
  guess = function(m, s) c(1 + 1.3 / s, 1.5 * m, 2.5)
)

## inverse_gaussian
lifetime_families$inverse_gaussian <- list(logd = log_ig, logm = log_ig_moment, logp = log_ig_tail, guess = crack_guess)

## ts_lb_inverse_gaussian
lifetime_families$ts_lb_inverse_gaussian <- list(
  logd = function(x, lam, theta) {
    log(2 / (theta * sqrt(2 * pi))) + 0.5 * log(theta / x) - (lam * sqrt(theta / x) - 2 * sqrt(x / theta))^2 / 2
  },
  logm = function(c, lam, theta) log_ig_moment(c + 1, 2 * lam, theta / 4) - log(lam * theta / 2),
  logp = function(q, c, lower, lam, theta) log_ig_tail(q, c + 1, lower, 2 * lam, theta / 4),
  guess = crack_guess
)

## birnbaum_saunders
lifetime_families$birnbaum_saunders <- list(
  logd = function(x, lam, theta) crack_density(x, lam, theta, 0.5, 0.5),
  logm = function(c, lam, theta) log_add(crack_parts(c, lam, theta, 0.5, 0.5)),
  logp = function(q, c, lower, lam, theta) crack_tail(q, c, lower, lam, theta, 0.5, 0.5),
  guess = crack_guess
)

## crack2
lifetime_families$crack2 <- list(
  logd = function(x, lam, theta) crack_density(x, lam, theta, theta / (theta + 1), 1 / (theta + 1)),
  logm = function(c, lam, theta) log_add(crack_parts(c, lam, theta, theta / (theta + 1), 1 / (theta + 1))),
  logp = function(q, c, lower, lam, theta) crack_tail(q, c, lower, lam, theta, theta / (theta + 1), 1 / (theta + 1)),
  guess = crack_guess
)

## crack
lifetime_families$crack <- list(
  logd = function(x, lam, theta, p) crack_density(x, lam, theta, p, 1 - p),
  logm = function(c, lam, theta, p) log_add(crack_parts(c, lam, theta, p, 1 - p)),
  logp = function(q, c, lower, lam, theta, p) crack_tail(q, c, lower, lam, theta, p, 1 - p),
  guess = function(m, s) c(crack_guess(m, s), 0.5)
)

## akash
lifetime_families$akash <- polynomial_family(function(theta) c(1, 0, 1))

## shanker
lifetime_families$shanker <- polynomial_family(function(theta) c(theta, 1))

## sujatha
lifetime_families$sujatha <- polynomial_family(function(theta) c(1, 1, 1))

## aradhana
lifetime_families$aradhana <- polynomial_family(function(theta) c(1, 2, 1))

## ishita
lifetime_families$ishita <- polynomial_family(function(theta) c(theta, 0, 1))

## rama
lifetime_families$rama <- polynomial_family(function(theta) c(1, 0, 0, 1))

## pranav
lifetime_families$pranav <- polynomial_family(function(theta) c(theta, 0, 0, 1))

## xgamma
lifetime_families$xgamma <- polynomial_family(function(theta) c(1, 0, theta / 2))

## lindley2
lifetime_families$lindley2 <- polynomial_family(function(alpha, theta) c(1, alpha), function(m, s) c(1, 1.5) / m)

## ghitany_lindley
lifetime_families$ghitany_lindley <- list(
  logd = function(x, k, theta) dgamma(x, k, theta, log = TRUE) + log1p(x) - log1p(k / theta),
  logm = function(c, k, theta) lgamma(k + c) - lgamma(k) - c * log(theta) + log((theta + k + c) / (theta + k)),
  logp = function(q, c, lower, k, theta) polynomial_tail(q, c + k - 1, lower, c(1, 1), theta),
  guess = function(m, s) c(1 / s^2, 1 / (m * s^2))
)

## maxwell
lifetime_families$maxwell <- list(
  logd = function(x, sigma) log(2 * x / sigma^2) + dchisq((x / sigma)^2, 3, log = TRUE),
  logm = function(c, sigma) c * log(sigma * sqrt(2)) + lgamma((3 + c) / 2) - lgamma(1.5),
  logp = function(q, c, lower, sigma) pchisq((q / sigma)^2, 3 + c, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) m / 1.5
)

## prentice_gamma
lifetime_families$prentice_gamma <- list(
  logd = function(x, mu, sigma, Q) {
    if (abs(Q) < 1e-6) return(dlnorm(x, mu, sigma, log = TRUE))
    log_g <- Q * (log(x) - mu) / sigma - 2 * log(abs(Q))
    of_log <- if (Q^2 < 0.01) log_g + dgamma(exp(log_g), Q^-2, log = TRUE) else log_g / Q^2 - exp(log_g) - lgamma(Q^-2)
    of_log + log(abs(Q) / (sigma * x))
  },
  logm = function(c, mu, sigma, Q) {
    if (abs(Q) < 1e-6) return(c * mu + (c * sigma)^2 / 2)
    s <- c * sigma / Q
    if (Q^-2 + s <= 0) return(Inf)
    c * mu + 2 * s * log(abs(Q)) + if (s > 0) lgamma(s) - lbeta(Q^-2, s) else lbeta(Q^-2 + s, -s) - lgamma(-s)
  },
  logp = function(q, c, lower, mu, sigma, Q) {
    if (abs(Q) < 1e-6) return(plnorm(q, mu + c * sigma^2, sigma, lower.tail = lower, log.p = TRUE))
    log_g <- Q * (log(q) - mu) / sigma - 2 * log(abs(Q))
    k <- Q^-2 + c * sigma / Q
    near_zero <- pmin(k * log_g - lgamma(k + 1), 0)
    below <- lower == (Q > 0)
    ifelse(log_g > -600, pgamma(exp(log_g), k, lower.tail = below, log.p = TRUE), if (below) near_zero else log(-expm1(near_zero)))
  },
  guess = function(m, s) c(log(m), s, 0.3)
)

## pareto
lifetime_families$pareto <- list(
  logd = function(x, index, minimum) ifelse(x < minimum, -Inf, log(index / x) + index * log(minimum / x)),
  logm = function(c, index, minimum) if (c < index) log(index / (index - c)) + c * log(minimum) else Inf,
  logp = function(q, c, lower, index, minimum) pexp(log(q / minimum), index - c, lower.tail = lower, log.p = TRUE),
  guess = function(m, s) c(3 + 1 / s, m * exp(-4 * s))
)

## gompertz
lifetime_families$gompertz <- local({
  hazard <- function(x, shape, log_rate) exp(log_rate + shape * x + log(-expm1(-shape * x) / shape))
  logd <- function(x, shape, log_rate) log_rate + pmin(shape * x, 1e300) - hazard(x, shape, log_rate)
  list(
    logd = logd,
    logm = function(c, ...) log_area_under(function(x) logd(x, ...), 0, c, FALSE),
    logp = function(q, c, lower, ...) {
      if (c == 0) return(pexp(hazard(q, ...), lower.tail = lower, log.p = TRUE))
      log_area_under(function(x) logd(x, ...), q, c, lower) - log_area_under(function(x) logd(x, ...), 0, c, FALSE)
    },
    guess = function(m, s) c(1 / (m * s), -log(m * s) - 1 / s)
  )
})
