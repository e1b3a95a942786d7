% The chance that a gamma life has not ended, or with `down` that it has.
function result = symrel_gamma(load, shape, down)
    tails = {'upper', 'lower'};
    result = gammainc(load, shape, tails{1 + down});
end
