/* The chance that an Erlang life has not ended, or with `down` that it has. The smaller is summed. */
static double symrel_erlang(double load, double stages, int down)
{
    const int early = load < stages;
    double k = early ? stages : stages - 1, sum = 0;
    double term = load > 0 && load < 1e300 ? exp(k * log(load) - load - lgamma(k + 1)) : 0;
    while (term > 1e-18 * sum) {
        sum += term;
        term *= early ? load / (k + 1) : k / load;
        k += early ? 1 : -1;
    }
    return early == down ? sum : 1 - sum;
}
