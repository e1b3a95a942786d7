/* The chance that a gamma life has not ended, or with `down` that it has: by a series, or a continued fraction. */
static double symrel_gamma(double load, double shape, int down)
{
    double front, term, sum, k;
    if (load <= 0 || load > 1e300)
        return (load > 0) == down;
    front = exp(shape * log(load) - load - lgamma(shape));
    if (load < shape + 1) {
        for (k = 1, sum = term = 1 / shape; term > 1e-18 * sum; k++)
            sum += term *= load / (shape + k);
        return down ? front * sum : 1 - front * sum;
    }
    k = 200 + 10 * floor(sqrt(shape));
    for (sum = load + 2 * k + 1 - shape; k > 0; k--)
        sum = load + 2 * k - 1 - shape - k * (k - shape) / sum;
    return down ? 1 - front / sum : front / sum;
}
