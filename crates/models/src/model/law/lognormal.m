% The chance that a lognormal life has not ended at time t, or with `down` that it has.
function result = symrel_lognormal(mu, sigma, t, down)
    result = erfc((1 - 2 * down) * (log(t) - mu) ./ (sigma * sqrt(2))) / 2;
end
