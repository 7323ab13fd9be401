function jotrd_serve()
  % Answers the requests of session.py until the standard input ends.
  %
  % Each request on the standard input is a length of six digits, and then the name of a folder.
  % That folder holds request.mat, and gets reply.mat. Then the request's marker is printed.
  % No file stays open between requests, because a user's function may call `fclose all`.
  % Functions whose names a user may well give to a file, such as load.m, go through `builtin`.
  % Our own have a prefix, because they would hide a user's function of the same name.
  mlock();  % It may also call `clear all`.
  crash_dumps_octave_core(false);  % At a time limit, Octave would save its workspace.
  page_screen_output(false);
  warning('off', 'octave:get_input:invalid_utf8');
  warning('off', 'Octave:function-name-clash');  % As in MATLAB, the name of the file counts.
  warning('off', 'backtrace');
  initial = struct('path', path(), 'warnings', warning());

  while true
    digits = fread(stdin, [1, 6], 'char=>char');
    if isempty(digits)
      return
    end
    exchange = fread(stdin, [1, str2double(digits)], 'char=>char');
    request = builtin('load', [exchange '/request.mat']);
    try
      if isfield(request, 'folder')
        jotrd_select(request, initial);
        home = pwd();
        reply = struct('outputs', {{}});
      else
        reply = jotrd_call(request, home);
      end
    catch failure
      reply = jotrd_described(failure);
    end
    builtin('save', '-v6', [exchange '/reply.mat'], '-struct', 'reply');
    fputs(stdout, [request.marker "\n"]);
    fflush(stdout);
  end
end

function jotrd_select(request, initial)
  % Forget the function that ran before, and read this one, so that a syntax error shows now.
  clear('-functions');
  clear('-global');
  warning(initial.warnings);
  builtin('format');
  if ~strcmp(builtin('path'), initial.path)
    builtin('path', initial.path);
  end
  __mfile_encoding__(request.encoding);
  cd(jotrd_as_text(request.folder));
  nargin(request.name);
end

function reply = jotrd_call(request, home)
  if ~strcmp(pwd(), home)
    cd(home);
  end
  inputs = struct2cell(request.inputs);
  outputs = cell(1, request.count);
  [outputs{:}] = feval(request.name, inputs{:});
  for k = 1:numel(outputs)
    if isstruct(outputs{k}) && isscalar(outputs{k})
      outputs{k} = structfun(@jotrd_plain, outputs{k}, 'UniformOutput', false);
    else
      outputs{k} = jotrd_plain(outputs{k});
    end
  end
  reply = struct('outputs', {outputs});
end

function value = jotrd_plain(value)
  % Doubles, or else words for a message. `save` cannot write everything, such as a handle.
  if isnumeric(value) || islogical(value)
    value = builtin('full', double(value));
  elseif isempty(value)
    value = [];
  else
    value = ['a MATLAB ' class(value) ' array'];
  end
end

function reply = jotrd_described(failure)
  reply.message = jotrd_as_bytes(failure.message);
  reply.identifier = jotrd_as_bytes(failure.identifier);
  reply.files = cellfun(@jotrd_as_bytes, {failure.stack.file}, 'UniformOutput', false);
  reply.lines = {failure.stack.line};
end

% Text that may not be ASCII travels as bytes, as versions of Octave store it differently.

function bytes = jotrd_as_bytes(text)
  bytes = double(text);
end

function text = jotrd_as_text(bytes)
  text = char(bytes(:).');
end
