function [power_w, level] = water_filling(gain, weight, noise_w, total_power_w)
% The optimal powers of weighted water-filling. This function passes:
%
%   jotrd compare --random 100 --model water-filling --solver water_filling.m --strict
%
% As the level rises, channels switch on in the order of floor_w ./ weight. Each number of active
% channels gives one level, and the true level is the lowest of them.
floor_w = noise_w ./ gain;
[~, order] = sort(floor_w ./ weight);
level = min((total_power_w + cumsum(floor_w(order))) ./ cumsum(weight(order)));
power_w = max(weight * level - floor_w, 0);
end
