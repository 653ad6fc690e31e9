// From a view to Plotly's traces and layout. A view holds an experiment, a measure, the keywords `x` and `y`,
// whether the scale is `log`, the `width`, and `series`: for each ticked method, its colour and its lines.

// The lengths of these two lists share no factor with the number of colours, so a look repeats late.
const MARKERS = ["circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "x"];
const DASHES = ["solid", "dash", "longdash", "dashdot", "longdashdot"];
const NARROW = 700; // pixels; a narrower plot has its legend below it
const CURVES_HEIGHT = 380; // pixels, above such a legend
const DECADES = 100; // values that span this factor get a logarithmic scale
const PANEL = { width: 230, height: 210, above: 44, below: 34 }; // pixels: the least width, and the heights
const GAP = 0.16; // between heat maps, as a share of their pitch
const AXIS = { zeroline: false, gridcolor: "#e8e8e8", linecolor: "#888", showline: true, ticks: "outside", automargin: true, exponentformat: "power" };

// Plotly reads a few HTML tags in any text, and mathematics between dollar signs.
const plain = (text) => text.replace(/[&<>$]/g, (character) => `&#${character.charCodeAt(0)};`);

function spansDecades(values) {
  const [least, most] = extent(values);
  return least > 0 && most > DECADES * least;
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

// At most `most` ticks, each on a value that was run.
function ticks(places, words, most) {
  const kept = (_, n) => n % Math.ceil(places.length / most) === 0;
  return { tickvals: places.filter(kept), ticktext: words.filter(kept).map(plain) };
}

// Each method keeps its colour of the static figures, unless one that was ticked earlier has taken it.
function distinctColours(methods, palette) {
  const colours = new Map();
  let free = [];
  for (const method of methods) {
    if (!free.length) free = [...palette];
    const usual = palette[method.look % palette.length];
    colours.set(method, free.includes(usual) ? usual : free[0]);
    free = free.filter((colour) => colour !== colours.get(method));
  }
  return colours;
}

// A line's value with its interval, and the trials behind it.
function reading({ experiment, measure }, line) {
  const interval = measure.low?.[line] == null ? "" : ` [${measure.low[line]}, ${measure.high[line]}]`;
  const [trials, failures, used] = [experiment.trials[line], experiment.failures[line], measure.trials?.[line]];
  const subset = used != null && used < trials ? `on ${used} of ` : "";
  return [
    `${measure.value[line] ?? "none"}${interval}`,
    `${subset}${trials} trial${trials > 1 ? "s" : ""}${failures ? `, ${failures} failed` : ""}`,
  ];
}

function hoverOnCell(view, method, line) {
  const [value, trials] = reading(view, line);
  const point = view.experiment.keywords.map((key) => key.settings[key.place[line]]).join(", ");
  return [method.name, point, `${view.measure.words}: ${value}`, trials].map(plain).join("<br>");
}

function figure(view) {
  const { traces, layout } = view.y && view.series.length ? heatMaps(view) : curves(view);
  const common = {
    font: { family: "system-ui, sans-serif", size: view.width < NARROW ? 12 : 13, color: "#1c2430" },
    margin: { t: 20, b: 50, l: 50, r: 10 },
    hoverlabel: { bgcolor: "white", font: { color: "#1c2430" } },
    dragmode: view.width < NARROW ? false : "zoom", // a finger should scroll the page
  };
  return { traces, layout: { ...common, ...layout } };
}

function caption({ experiment }, { method, lines }, gap) {
  const dead = lines.every((line) => experiment.failures[line] === experiment.trials[line]);
  return plain(method.name) + (dead ? `${gap}(all trials failed)` : "");
}

function curves(view) {
  const { measure, x, series } = view;
  const narrow = view.width < NARROW;
  const places = x ? x.numbers ?? [...x.values.keys()] : [...series.keys()];
  const at = (line, n) => places[x ? x.place[line] : n];
  const reach = (end, line) => (end[line] === null ? null : Math.abs(end[line] - measure.value[line]));

  const traces = series.map(({ method, colour, lines }, n) => ({
    name: caption(view, series[n], " "),
    x: lines.map((line) => at(line, n)),
    y: lines.map((line) => measure.value[line]),
    error_y: measure.low && {
      array: lines.map((line) => reach(measure.high, line)),
      arrayminus: lines.map((line) => reach(measure.low, line)),
      thickness: 1,
      width: 2,
    },
    customdata: lines,
    hovertext: lines.map((line) => `${plain(method.name)}: ${reading(view, line).join(narrow ? "<br>" : ", ")}`),
    hovertemplate: "%{hovertext}<extra></extra>",
    mode: "lines+markers",
    line: { color: colour, dash: DASHES[method.look % DASHES.length] },
    marker: { symbol: MARKERS[method.look % MARKERS.length], size: 8 },
  }));
  const bounded = x && series.find(({ lines }) => lines.some((line) => measure.bound?.[line] != null));
  if (bounded) {
    const [along, y] = [bounded.lines.map(at), bounded.lines.map((line) => measure.bound[line])];
    traces.push({ name: "Cramér-Rao bound", x: along, y, mode: "lines", line: { color: "#777", dash: "dot" } });
  }

  const words = x ? x.values : series.map(({ method }) => method.name);
  const log = x?.numbers && spansDecades(places);
  const legendHeight = 20 * traces.length + 10;
  const range = measure.scale === "share" && !view.log ? [-0.03, 1.03] : undefined;
  const layout = {
    width: view.width,
    height: narrow ? CURVES_HEIGHT + legendHeight : Math.max(460, legendHeight + 80),
    ...(narrow && { margin: { t: 20, b: 60 + legendHeight, l: 50, r: 10 } }),
    hovermode: "x unified", // every method's value, also where curves overlap
    showlegend: true,
    legend: { itemclick: false, itemdoubleclick: false, ...(narrow && { x: 0, y: -0.22, yanchor: "top", maxheight: legendHeight }) },
    xaxis: { ...AXIS, type: log ? "log" : "linear", title: { text: plain(x?.words ?? "") }, ...ticks(places, words, x ? (narrow ? 6 : 12) : 40) },
    yaxis: { ...AXIS, type: view.log ? "log" : "linear", title: { text: plain(measure.words) }, range },
  };
  return { traces, layout };
}

// Of the widest layouts that fit, the one with the fewest empty places.
function columnsFor(panels, width) {
  const most = Math.max(1, Math.floor((width - 160) / PANEL.width));
  const empty = (columns) => (columns - (panels % columns)) % columns;
  if (panels <= most) return panels;
  return most > 2 && empty(most - 1) < empty(most) ? most - 1 : most;
}

function heatMaps(view) {
  const { measure, x, y, series } = view;
  const columns = columnsFor(series.length, view.width);
  const rows = Math.ceil(series.length / columns);
  const pitch = PANEL.above + PANEL.height + PANEL.below;
  const shade = (value) => (value === null || !view.log ? value : value > 0 ? Math.log10(value) : null);
  const axis = (key, titled) => ({
    ...AXIS,
    type: "linear",
    showgrid: false,
    range: [-0.5, key.values.length - 0.5],
    title: { text: titled ? plain(key.words) : "", standoff: 4 },
    ...ticks([...key.values.keys()], key.values, 6),
  });

  const title = { text: plain(view.log ? `log10 of ${measure.words}` : measure.words), side: "right" };
  const colorbar = { title, thickness: 14, lenmode: "pixels", len: PANEL.height + 20, y: 1 - PANEL.above / (rows * pitch), yanchor: "top" };
  const width = Math.min(view.width, 1.6 * PANEL.width * columns + 190);
  const limits = measure.scale === "share" && !view.log ? { cmin: 0, cmax: 1 } : {};
  const coloraxis = { colorscale: "Viridis", colorbar, ...limits };
  const layout = { width, height: rows * pitch + 70, hovermode: "closest", annotations: [], coloraxis };
  const traces = series.map(({ method, lines }, n) => {
    const grid = () => y.values.map(() => x.values.map(() => null));
    const [z, hovertext, customdata] = [grid(), grid(), grid()];
    for (const line of lines) {
      z[y.place[line]][x.place[line]] = shade(measure.value[line]);
      customdata[y.place[line]][x.place[line]] = line;
      hovertext[y.place[line]][x.place[line]] = hoverOnCell(view, method, line);
    }

    const [column, row, id] = [n % columns, Math.floor(n / columns), n ? n + 1 : ""];
    const across = [column, column + 1 - GAP].map((edge) => edge / (columns - GAP));
    const top = 1 - (row * pitch + PANEL.above) / (rows * pitch);
    layout[`xaxis${id}`] = { ...axis(x, n + columns >= series.length), domain: across, anchor: `y${id}` };
    layout[`yaxis${id}`] = { ...axis(y, !column), domain: [top - PANEL.height / (rows * pitch), top], anchor: `x${id}` };
    const place = { xref: "paper", yref: "paper", x: (across[0] + across[1]) / 2, y: top, xanchor: "center", yanchor: "bottom" };
    layout.annotations.push({ text: caption(view, series[n], "<br>"), showarrow: false, ...place });
    const axes = { xaxis: `x${id}`, yaxis: `y${id}` };
    if (z.flat().every((value) => value === null)) return { ...axes, x: [null], y: [null], showlegend: false };
    return { ...axes, type: "heatmap", z, hovertext, customdata, hoverinfo: "text", hoverongaps: false, coloraxis: "coloraxis" };
  });
  return { traces, layout };
}
