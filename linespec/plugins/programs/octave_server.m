% Serve the function named on the command line, by the protocol of external.py.
% It is one script with no functions of its own, so a `clear all` in the user's code takes nothing from it.

crash_dumps_octave_core(false);
name = argv(){end};
folder = pwd();
destination = getenv("LINESPEC_REPLY");
checking = getenv("LINESPEC_CHECK");  % "columns" or "rows" under `linespec check`
keys = {"signal", "omegas", "amplitudes"};

while true
  try
    request = input("", "s");  % fgetl would wait for the line after it
  catch
    break;
  end
  try
    cd(folder);
    given = struct2cell(jsondecode(request));
    pairs = reshape(given{1}, rows(given{1}), [], 2);
    given(1:3) = {complex(pairs(:, :, 1), pairs(:, :, 2)), given{2} + 1, given{3}.'};
    dimensions = numel(given{3});
    channels = columns(pairs) > 1;
    depths = [dimensions + channels, 1 + (dimensions > 1), 1 + channels];  % the axes of each output
    if strcmp(checking, "rows") && depths(1) == 1
      given(1:2) = {given{1}.', given{2}.'};
    end
    lastwarn("");
    found = cell(1, min(max(nargout(name), 1), numel(keys)));
    [found{:}] = feval(name, given{:});

    for k = 1:numel(found)
      part = found{k};
      if isstruct(part)
        error(["%s must be a numeric vector, not a struct (with the fields %s): wrap the function in one ", ...
               "that returns the vector, as in `out = %s(...); %s = out.FIELD;`"],
              keys{k}, strjoin(fieldnames(part)', ", "), name, keys{k});
      elseif !isnumeric(part) || merge(depths(k) == 1, sum(size(part) > 1) > 1, ndims(part) > depths(k))
        wanted = merge(depths(k) == 1, "vector", sprintf("array of %d axes", depths(k)));
        error("%s must be a numeric %s, not a %s of size %s", keys{k}, wanted, class(part), mat2str(size(part)));
      end
      sides = size(part, 1:depths(k));
      part = permute(full(double(part)), ndims(part):-1:1)(:);  % in row-major order
      part(!isfinite(part)) = NaN;
      item = "%.17g";  % jsonencode would round the numbers
      if iscomplex(part)
        item = "[%.17g,%.17g]";
        part = [real(part), imag(part)].';
      end
      for side = sides(end:-1:2)
        item = ["[", strjoin(repmat({item}, 1, side), ","), "]"];
      end
      numbers = merge(isempty(part), "", sprintf([item, ","], part));
      found{k} = ['"', keys{k}, '":[', numbers(1:end - 1), "]"];
    end
    reply = ["{", strjoin(found, ","), "}"];
  catch fault
    message = fault.message;
    package = regexp(message, 'to the (\S+) package from|^package (\S+) is not installed', "tokens", "once");
    advice = "";
    if !isempty(package)
      message = strtok(message, "\n");
      advice = strrep([": it needs the Octave package @. Install it (`apt install octave-@`, or in Octave ", ...
                       "`pkg install -forge @`), and begin the function with `pkg load @`"], "@", [package{:}]);
    elseif strcmp(fault.identifier, "Octave:undefined-function")
      advice = [": if it is a function, call `addpath` or `pkg load` inside yours, since ~/.octaverc is not ", ...
                "read. For code that needs CVX or a MATLAB toolbox, use `linespec export`"];
    elseif strcmp(fault.identifier, "Octave:nonconformant-args")
      advice = ": look for a row that meets a column";
    end
    if numel(fault.stack) > 1
      message = sprintf("%s (in %s, line %d)", message, fault.stack(1).name, fault.stack(1).line);
    end
    reply = jsonencode(struct("error", [message, advice]));
  end
  [warned, id] = lastwarn();
  if !isempty(checking) && !isempty(warned)
    printf("linespec: the last warning was %s\n", id);
  end
  fflush(stdout);
  file = fopen(destination, "a");
  fputs(file, [reply, "\n"]);
  fclose(file);
end
