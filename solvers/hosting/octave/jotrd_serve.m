function jotrd_serve()
  % Answers the requests of session.py until the standard input ends.
  %
  % Each request on the standard input is a length of six digits, and then the name of a folder.
  % That folder holds request.mat, and gets reply.mat. Then the request's marker is printed.
  % No file stays open between requests, because a user's function may call `fclose all`.
  mlock();  % It may also call `clear all`.
  crash_dumps_octave_core(false);  % At a time limit, Octave would save its workspace.
  page_screen_output(false);
  warning('off', 'octave:get_input:invalid_utf8');
  warning('off', 'Octave:function-name-clash');  % As in MATLAB, the name of the file counts.
  warning('off', 'backtrace');
  initial = struct('path', path(), 'warnings', warning());
  home = pwd();

  while true
    digits = fread(stdin, [1, 6], 'char=>char');
    if isempty(digits)
      return
    end
    exchange = fread(stdin, [1, str2double(digits)], 'char=>char');
    % `builtin`, as the user's folder may well have a load.m or a save.m.
    request = builtin('load', [exchange '/request.mat']);
    try
      if isfield(request, 'folder')
        select(request, initial);
        home = pwd();
        reply = struct('outputs', {{}});
      else
        reply = call(request, home);
      end
    catch failure
      reply = described(failure);
    end
    builtin('save', '-v6', [exchange '/reply.mat'], '-struct', 'reply');
    fputs(stdout, [request.marker "\n"]);
    fflush(stdout);
  end
end

function select(request, initial)
  % Forget the function that ran before, and read this one, so that a syntax error shows now.
  clear('-functions');
  clear('-global');
  warning(initial.warnings);
  if ~strcmp(path(), initial.path)
    path(initial.path);
  end
  __mfile_encoding__(request.encoding);
  cd(as_text(request.folder));
  nargin(request.name);
end

function reply = call(request, home)
  if ~strcmp(pwd(), home)
    cd(home);
  end
  inputs = struct2cell(request.inputs);
  outputs = cell(1, request.count);
  [outputs{:}] = feval(request.name, inputs{:});
  for k = 1:numel(outputs)
    if isstruct(outputs{k}) && isscalar(outputs{k})
      outputs{k} = structfun(@plain, outputs{k}, 'UniformOutput', false);
    else
      outputs{k} = plain(outputs{k});
    end
  end
  reply = struct('outputs', {outputs});
end

function value = plain(value)
  % Doubles, or else words for a message. `save` cannot write everything, such as a handle.
  if isnumeric(value) || islogical(value)
    value = full(double(value));
  elseif isempty(value)
    value = [];
  else
    value = ['a MATLAB ' class(value) ' array'];
  end
end

function reply = described(failure)
  reply.message = as_bytes(failure.message);
  reply.identifier = as_bytes(failure.identifier);
  reply.files = cellfun(@as_bytes, {failure.stack.file}, 'UniformOutput', false);
  reply.lines = {failure.stack.line};
end

% Text that may not be ASCII travels as bytes, as versions of Octave store it differently.

function bytes = as_bytes(text)
  bytes = double(text);
end

function text = as_text(bytes)
  text = char(bytes(:).');
end
