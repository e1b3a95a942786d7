/* The chance that a repairable part is up at time t, or with `down` that it is not. */
static double symrel_repairable(double rate, double repair, double t, int down)
{
    const double total = rate + repair;
    if (rate == 0)
        return !down;
    return down ? -expm1(-total * t) * (rate / total) : repair / total + exp(-total * t) * (rate / total);
}
