// The report's controls. Every choice is kept in the page's address, and the controls and the plot are made
// from that address. So a reload, the Back button and a shared link all give the same view.
//
// The address holds `experiment`, one `method` for each ticked label, and for each experiment its own
// NAME.metric, NAME.x, NAME.y, NAME.log and NAME.at.KEYWORD.

const element = (id) => document.getElementById(id);
const DATA = JSON.parse(element("data").textContent);
const boxes = [...document.querySelectorAll("#methods input")];
const CURVES = "-"; // in place of a keyword on the vertical axis
let address = new URLSearchParams(location.search);
let view;

function choose(changes) {
  for (const [key, values] of Object.entries(changes)) {
    address.delete(key);
    for (const value of [values].flat()) address.append(key, value);
  }
  try {
    history.pushState(null, "", `?${address}#explore`);
  } catch {
    // A mail program's preview may forbid it. The choice still holds until the page is closed.
  }
  update();
}

const tickedLabels = () => (address.has("method") ? address.getAll("method").filter(Boolean) : DATA.ticked);
const tick = (labels) => choose({ method: labels.length ? labels : "" });

// What the address asks for, with a default for whatever it lacks or gets wrong.
function viewOfAddress() {
  const experiment = DATA.experiments.find(({ name }) => name === address.get("experiment")) ?? DATA.experiments[0];
  const { keywords, measures } = experiment;
  const asked = (key) => address.get(`${experiment.name}.${key}`);
  const keyword = (axis) => keywords.find(({ name }) => name === asked(axis));

  const measure = measures.find(({ key }) => key === asked("metric")) ?? measures[0];
  const x = keyword("x") ?? keywords[1] ?? keywords[0];
  const others = keywords.filter((key) => key !== x);
  const y = asked("y") === CURVES ? undefined : others.find((key) => key === keyword("y")) ?? others[0];
  // A keyword that is on no axis is held at one value.
  const held = others.filter((key) => key !== y).map((key) => ({
    key,
    place: Math.max(0, key.values.indexOf(asked(`at.${key.name}`))),
  }));
  // Decibels are already logarithms.
  const log = measure.scale !== "decibels" && (asked("log") ? asked("log") === "1" : !measure.scale && spansDecades(measure.value));
  return { experiment, measure, x, y, held, log, width: element("plot").clientWidth, series: seriesOf(experiment, x, held) };
}

// For each ticked method that ran here: its colour, and its lines of the experiment in the order of `x`.
function seriesOf(experiment, x, held) {
  const lines = DATA.methods.map(() => []);
  experiment.method.forEach((own, line) => {
    if (held.every(({ key, place }) => key.place[line] === place)) lines[own].push(line);
  });
  const ticked = tickedLabels().map((label) => DATA.methods.find((method) => method.label === label)).filter(Boolean);
  const colours = distinctColours(ticked, DATA.colours);
  return DATA.methods
    .map((method, n) => ({ method, colour: colours.get(method), lines: x ? lines[n].sort((a, b) => x.place[a] - x.place[b]) : lines[n] }))
    .filter(({ method, lines }) => ticked.includes(method) && lines.length);
}

function fill(select, options, chosen) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen ?? "";
}

function showControls() {
  const { experiment, measure, x, y, held, log } = view;
  const axes = (keys) => keys.map((key) => [key.name, key.words]);
  fill(element("experiment"), DATA.experiments.map(({ name, title }) => [name, title]), experiment.name);
  fill(element("metric"), experiment.measures.map(({ key, words }) => [key, words]), measure.key);
  fill(element("x"), axes(experiment.keywords), x?.name);
  fill(element("y"), [...axes(experiment.keywords.filter((key) => key !== x)), [CURVES, "The metric, as curves"]], y?.name ?? CURVES);
  element("x").parentElement.hidden = element("y").parentElement.hidden = experiment.keywords.length < 2;
  element("log").checked = log;
  element("log").parentElement.hidden = measure.scale === "decibels";

  const focused = document.activeElement?.name; // the lists of held keywords are made anew
  element("held").replaceChildren(...held.map(({ key, place }) => {
    const [label, select] = [document.createElement("label"), document.createElement("select")];
    fill(select, key.values.map((value) => [value, value]), key.values[place]);
    select.name = key.name;
    select.onchange = () => choose({ [`${experiment.name}.at.${key.name}`]: select.value });
    label.append(`Held: ${key.words}`, select);
    return label;
  }));
  [...element("held").querySelectorAll("select")].find(({ name }) => name === focused)?.focus();

  const [present, ticked] = [new Set(experiment.method), tickedLabels()];
  boxes.forEach((box, n) => {
    box.disabled = !present.has(n);
    box.checked = ticked.includes(DATA.methods[n].label);
  });
  element("explanation").textContent = `${measure.words}: ${measure.explanation ?? ""}`;
}

function title() {
  const { experiment, held, series } = view;
  const setting = [experiment.setting, ...held.map(({ key, place }) => key.settings[place])].filter(Boolean).join(", ");
  return series.length ? [experiment.title, setting].filter(Boolean).join(". ") : "Tick a method that ran in this experiment";
}

function update() {
  view = viewOfAddress();
  showControls();
  element("setting").textContent = title();
  element("replays").replaceChildren();
  const { traces, layout } = figure(view);
  const buttons = view.width < NARROW ? false : [["zoom2d", "pan2d", "resetScale2d"]];
  const options = { displaylogo: false, displayModeBar: buttons ? "hover" : false, modeBarButtons: buttons };
  Plotly.newPlot("plot", traces, layout, options).then((plot) => plot.on("plotly_click", showReplays));
}

// For each method at the clicked point: the command that replays its worst trial there.
function showReplays({ points }) {
  const { experiment } = view;
  const success = experiment.measures.find(({ key }) => key === "success");
  const lines = points.map(({ customdata }) => customdata).filter(Number.isInteger);
  element("replays").replaceChildren(...lines.map((line) => {
    const method = DATA.methods[experiment.method[line]];
    const point = (part) => experiment.keywords.map((key) => key[part][key.place[line]]);
    const outcome = success?.value[line] === 1 ? "Every trial succeeded; the least accurate" : "The worst trial";
    const [paragraph, code, button] = ["p", "code", "button"].map((tag) => document.createElement(tag));
    code.textContent = [DATA.replay, method.argument, experiment.argument, ...point("arguments"), `trial=${experiment.worst[line]}`].join(" ");
    Object.assign(button, { className: "copy", textContent: "Copy" });
    paragraph.append(`${[method.name, ...point("settings")].join(", ")}. ${outcome}:`, document.createElement("br"), code, " ", button);
    return paragraph;
  }));
  element("replays").scrollIntoView({ block: "nearest" });
}

// A saved picture carries the title, which on the page is text that can wrap.
function save(format) {
  const { traces, layout } = figure(view);
  const titled = { ...layout, title: { text: plain(title()), font: { size: 14 } }, margin: { ...layout.margin, t: 50 }, height: layout.height + 30 };
  const filename = [DATA.study, view.experiment.name, view.measure.words].join(" ").match(/[\p{L}\p{N}_]+/gu).join("-");
  const size = { width: titled.width, height: titled.height, scale: format === "png" ? 2 : 1 };
  Plotly.downloadImage({ data: traces, layout: titled }, { format, filename, ...size });
}

const own = (key) => `${view.experiment.name}.${key}`;
element("experiment").onchange = ({ target }) => choose({ experiment: target.value });
element("metric").onchange = ({ target }) => choose({ [own("metric")]: target.value, [own("log")]: [] });
for (const axis of ["x", "y"]) element(axis).onchange = ({ target }) => choose({ [own(axis)]: target.value });
element("log").onchange = ({ target }) => choose({ [own("log")]: target.checked ? "1" : "0" });
boxes.forEach((box, n) => {
  const { label } = DATA.methods[n];
  box.onchange = () => tick(box.checked ? [...tickedLabels(), label] : tickedLabels().filter((other) => other !== label));
});
element("all").onclick = () => tick(DATA.methods.map(({ label }) => label));
element("none").onclick = () => tick([]);
element("few").onclick = () => choose({ method: [] });
for (const format of ["png", "svg"]) element(format).onclick = () => save(format);
window.onpopstate = () => {
  address = new URLSearchParams(location.search);
  update();
};
// A phone also reports a resize when scrolling hides its address bar.
window.onresize = () => element("plot").clientWidth !== view.width && update();
update();
