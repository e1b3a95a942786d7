/* The chance that a lognormal life has not ended at time t, or with `down` that it has. */
static double symrel_lognormal(double mu, double sigma, double t, int down)
{
    return erfc((down ? mu - log(t) : log(t) - mu) / (sigma * sqrt(2))) / 2;
}
