# Writes shifts.json: Rscript shifts.R > shifts.json
set.seed(1)
list_of <- function(x) paste0("[", paste(sprintf("%.15g", as.numeric(x)), collapse = ","), "]")
case <- function(method, rows, r) {
  sprintf('{"method":"%s","rows":[%s],"p":%.15g,"shift":%s}', method, paste(sapply(rows, list_of), collapse = ","),
          r$p.value, list_of(c(r$estimate, r$conf.int)))
}
cases <- c()
for (n in c(6, 8, 12, 22, 49, 120, 201)) {
  y <- round(rlnorm(n, 3), 4)
  x <- round(y * rlnorm(n, 0.15, 0.4), 4)
  r <- wilcox.test(x, y, paired = TRUE, exact = n <= 200, correct = FALSE, conf.int = TRUE, tol.root = 1e-9)
  cases <- c(cases, case("paired", list(x, y), r))
}
for (n in list(c(4, 4), c(8, 4), c(9, 10), c(10, 10), c(26, 36), c(5, 70), c(50, 50), c(51, 50))) {
  x <- round(rlnorm(n[1], 3.4), 4)
  y <- round(rlnorm(n[2], 3), 4)
  cases <- c(cases, case("unpaired", list(x, y), wilcox.test(x, y, exact = prod(n) <= 2500, conf.int = TRUE, tol.root = 1e-9)))
}
# Ties and zeros.
x <- rpois(260, 6)
y <- rpois(260, 5)
cases <- c(cases, case("paired", list(x, y), wilcox.test(x, y, paired = TRUE, exact = FALSE, correct = FALSE)))
cases <- c(cases, case("unpaired", list(x, y), wilcox.test(x, y, exact = FALSE)))
for (m in list(matrix(round(rnorm(24), 3), 8), matrix(rpois(60, rep(2:5, each = 15)), 15))) {
  cases <- c(cases, case("friedman", split(m, row(m)), friedman.test(m)))
}
cat("[\n", paste(cases, collapse = ",\n"), "\n]\n", sep = "")
