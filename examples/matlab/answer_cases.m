function answer_cases(solver)
% Answers every case of cases.mat with a water-filling function, and saves answers.mat.
%
%   jotrd draw --model water-filling --count 100 -o cases.mat
%   octave --eval "answer_cases(@water_filling)"
%   jotrd compare cases.mat --model water-filling --answers answers.mat
load('cases.mat', 'cases');
answers = struct('power_w', cell(size(cases)));
for k = 1:numel(cases)
    c = cases(k);
    answers(k).power_w = solver(c.gain, c.weight, c.noise_w, c.total_power_w);
end
save('answers.mat', 'answers', '-v7');
end
