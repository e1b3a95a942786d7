% The chance that a repairable part is up at time t, or with `down` that it is not.
function result = symrel_repairable(rate, repair, t, down)
    repair = repair + (rate == 0);
    total = rate + repair;
    if down
        result = -expm1(-total .* t) .* (rate ./ total);
    else
        result = repair ./ total + exp(-total .* t) .* (rate ./ total);
    end
end
