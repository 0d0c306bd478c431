# Lynx and hare by rstan. Usage: Rscript peer_stan.R PELTS.csv DRAWS.csv. Prints the seconds of sampling.
suppressMessages(library(rstan))
files <- commandArgs(trailingOnly = TRUE)
pelts <- read.csv(files[1])
model <- stan_model(boost_lib = "/usr/include", model_code = "
functions {
  real[] rates(real t, real[] n, real[] p, real[] unused, int[] also_unused) {
    return {(p[1] - p[2] * n[2]) * n[1], (p[4] * n[1] - p[3]) * n[2]};
  }
}
data { int years; real times[years]; vector[years + 1] pelts[2]; }
parameters { real<lower=0> p[4]; real<lower=0> first[2]; real<lower=0> sigma[2]; }
model {
  real later[years, 2] = integrate_ode_rk45(rates, first, 0, times, p, rep_array(0.0, 0),
                                            rep_array(0, 0), 1e-5, 1e-3, 500);
  p[{1, 3}] ~ normal(1, 0.5);
  p[{2, 4}] ~ normal(0.05, 0.05);
  first ~ lognormal(log(10), 1);
  sigma ~ lognormal(-1, 1);
  for (s in 1:2) pelts[s] ~ lognormal(log(append_row(first[s], to_vector(later[, s]))), sigma[s]);
}")
data <- list(years = nrow(pelts) - 1, times = pelts$year[-1] - pelts$year[1],
             pelts = rbind(pelts$hare, pelts$lynx))
near_mode <- function() list(p = c(0.55, 0.028, 0.8, 0.024), first = c(34, 5.9), sigma = c(0.25, 0.25))
seconds <- system.time(
  fit <- sampling(model, data, chains = 2, cores = 2, warmup = 1000, iter = 6000, seed = 1, refresh = 0,
                  init = near_mode, control = list(metric = "dense_e"))
)[["elapsed"]]
write.table(as.matrix(fit)[, 1:8], files[2], sep = ",", row.names = FALSE, col.names = FALSE)
cat(seconds, "\n")
