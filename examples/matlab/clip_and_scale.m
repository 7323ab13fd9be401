function power_w = clip_and_scale(gain, weight, noise_w, total_power_w)
% A plausible mistake. It finds the level as if every channel were on, clips the negative powers,
% and scales the others to the budget. This refutes it, and saves a small counterexample:
%
%   jotrd compare --random 100 --model water-filling --solver clip_and_scale.m --save found
floor_w = noise_w ./ gain;
level = (total_power_w + sum(floor_w)) / sum(weight);
power_w = max(weight * level - floor_w, 0);
power_w = power_w * total_power_w / sum(power_w);
end
