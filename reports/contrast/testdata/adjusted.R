# Writes people.csv, a made-up cohort, and adjusted.csv, what R's lm finds in it: Rscript adjusted.R
set.seed(1)
n <- 40
group <- rep(c("control", "mild", "severe"), c(16, 13, 11))
severity <- as.integer(factor(group)) - 1
d <- data.frame(subject = sprintf("s%02d", 1:n), group, age = round(rnorm(n, 50 + 6 * severity, 9)),
                sex = sample(c("f", "m"), n, TRUE), site = sample(c("a", "b", "c"), n, TRUE))
d$mean_rr_ms <- round(rnorm(n, 950 - 60 * severity, 80), 1)
d$rmssd_ms <- round(exp(rnorm(n, 2.5 + 0.002 * d$mean_rr_ms - 0.02 * d$age - 0.2 * severity, 0.3)), 2)
d$sampen <- round(rnorm(n, 1.6 - 0.1 * severity + 0.1 * (d$sex == "f"), 0.2), 3)
d$age[c(3, 20)] <- NA
d$sex[35] <- NA
write.csv(d, "people.csv", row.names = FALSE, na = "", quote = FALSE)

formulas <- list(
  mean_rr_ms = mean_rr_ms ~ group + age + sex + site,
  rmssd_ms = log(rmssd_ms) ~ group + age + sex + site + mean_rr_ms,
  sampen = sampen ~ group + age + sex + site + mean_rr_ms)
rows <- NULL
for (quantity in names(formulas)) {
  for (pair in list(c("control", "mild"), c("control", "severe"), c("mild", "severe"))) {
    d$group <- relevel(factor(d$group), pair[1])
    fit <- lm(formulas[[quantity]], d)
    term <- paste0("group", pair[2])
    rows <- rbind(rows, data.frame(quantity, a = pair[1], b = pair[2], n = nobs(fit), difference = coef(fit)[term],
                                   low = confint(fit)[term, 1], high = confint(fit)[term, 2], p = coef(summary(fit))[term, 4]))
  }
}
rows$p_holm <- p.adjust(rows$p, "holm")
write.csv(rows, "adjusted.csv", row.names = FALSE, quote = FALSE)
