% The chance that an Erlang life has not ended, or with `down` that it has. The smaller is summed.
function result = symrel_erlang(load, stages, down)
    load = min(load + 0 * stages, 1e300);
    early = load < stages;
    k = stages - 1 + early;
    term = exp(k .* log(load) - load - gammaln(k + 1));
    result = zeros(size(load));
    while any(term(:) > 1e-18 * result(:))
        result = result + term;
        term(early) = term(early) .* load(early) ./ (k(early) + 1);
        term(~early) = term(~early) .* k(~early) ./ load(~early);
        k = k + 2 * early - 1;
    end
    result(early ~= down) = 1 - result(early ~= down);
end
